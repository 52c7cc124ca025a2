function words = flags(given)
% The options of a command line, from rows of a flag and its value. An empty value is left out.
    words = {};
    for k = find(~cellfun(@isempty, given(:, 2)))'
        [flag, value] = given{k, :};
        if isnumeric(value) && isscalar(value) && isreal(value)
            value = sprintf('%.17g', value);
        elseif ~is_text(value)
            refuse('The value for %s is neither text nor one real number. Give one of those.', flag(3:end));
        end
        words{end + 1} = [flag '=' char(value)]; %#ok<AGROW>
    end
end
