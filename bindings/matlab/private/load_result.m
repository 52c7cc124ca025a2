function result = load_result(folder, tool, words)
% Runs a command, loads what it wrote, and raises its warnings.
    output = fullfile(folder, 'result.mat');
    warnings = run_tool(folder, tool, [words, {'--out', output}]);
    result = load(output);
    result.warnings = warnings;
    for k = 1:numel(warnings)
        warning('nocsi:fit', '%s', warnings(k).message);
    end
end
