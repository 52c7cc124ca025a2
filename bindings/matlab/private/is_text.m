function answer = is_text(value)
    answer = (ischar(value) && size(value, 1) <= 1) || (isstring(value) && isscalar(value));
end
