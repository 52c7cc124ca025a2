function warnings = run_tool(folder, tool, words)
% Runs the tool, with its output going to files in FOLDER. Returns its warnings, and turns a failure into an error.
    summary = fullfile(folder, 'summary.json');
    messages = fullfile(folder, 'messages.txt');
    quoted = cellfun(@quote, [{char(tool)}, words, {'--json'}], 'UniformOutput', false);
    command = [strjoin(quoted, ' ') ' >' quote(summary) ' 2>' quote(messages)];
    if ~ispc()
        % MATLAB's system runs the user's own shell, and tcsh has no 2>.
        command = ['/bin/sh -c ' strrep(quote(command), '!', '''\!''')];
    end
    [status, output] = system(command);
    if exist(messages, 'file')
        output = fileread(messages);
    end

    message = regexp(output, '(?<=nocsi: ).*', 'match', 'once', 'dotexceptnewline');
    if status == 2 && ~isempty(message)
        refuse('%s', strtrim(message));
    elseif any(status == [126, 127, 9009])
        error('nocsi:noTool', 'Cannot start ''%s''. Install the nocsi tool, or give its path as ''Tool''.', char(tool));
    elseif status ~= 0
        error('nocsi:failed', 'The nocsi tool ended with code %d: %s', status, strtrim(output));
    end

    report = jsondecode(fileread(summary));
    warnings = report.warnings;
    if isempty(warnings)
        warnings = struct('code', {}, 'message', {});
    end
end

function quoted = quote(word)
    if ~ispc()
        quoted = ['''' strrep(word, '''', '''\''''') ''''];
    elseif any(word == '"' | word == '%')
        refuse('Windows cannot pass ''%s'' to a program unchanged. Avoid double quotes and percent signs.', word);
    else
        quoted = ['"' word '"'];
    end
end
