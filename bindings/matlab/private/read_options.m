function options = read_options(pairs, options)
% Lays name-value pairs over the defaults in OPTIONS.
    for k = 1:2:numel(pairs)
        if k == numel(pairs) || ~is_text(pairs{k})
            refuse('Argument %d is not a name followed by a value. Give options as pairs.', k + 2);
        end
        name = lower(regexprep(char(pairs{k}), '[-_]', ''));
        if ~isfield(options, name)
            refuse('Unknown option ''%s''. Use one of: %s.', char(pairs{k}), strjoin(fieldnames(options)', ', '));
        end
        options.(name) = pairs{k + 1};
    end
end
