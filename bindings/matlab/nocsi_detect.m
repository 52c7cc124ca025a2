function result = nocsi_detect(received, modulation, varargin)
%NOCSI_DETECT Exact maximum-likelihood symbols and channel, with no channel knowledge.
%   RESULT = NOCSI_DETECT(RECEIVED, MODULATION) detects blocks RECEIVED(antenna, slot, block) = h * x + noise.
%   MODULATION is 'bpsk', 'qpsk', '8psk', '16qam', '64qam' or '256qam', or a vector of points. The last slot is
%   taken to hold the corner point as a pilot. The work is done by the nocsi tool, which must be installed.
%
%   RESULT = NOCSI_DETECT(..., NAME, VALUE) takes:
%     'Pilots'         Zero in data slots: a vector, or slot x block. For several users: user x slot (x block).
%     'Soft'           true to get RESULT.llr, which is ln(P(bit = 1) / P(bit = 0)).
%     'Detector'       'ml' (the default), 'fast', 'mmse', 'ml-iterative' (the default for several users), ...
%     'Users'          From 1 to 16.
%     'NoiseVariance'  Per complex sample, for MMSE and LLRs. By default it is estimated from each block.
%     'MaxWork'        The work after which a block is returned unproven. The default lasts about a second.
%     'Threads'        By default one per core.
%     'Tool'           The path of the nocsi tool. By default it is looked for on the PATH.
%
%   RESULT has the fields symbols, indices, bits, channel, objective, noise_variance, proven, nodes and more,
%   each with the block as its last dimension. Errors about the input have the identifier nocsi:invalidInput.
%
%   Example:
%     result = nocsi_detect(received, '16qam', 'Pilots', pilots, 'Soft', true);

    narginchk(2, Inf);
    options = read_options(varargin);
    if ~isnumeric(received) || isempty(received) || ndims(received) > 3
        refuse('RECEIVED is empty, not numeric, or has more than three dimensions. Give antenna x slot x block.');
    end

    folder = tempname();
    mkdir(folder);
    cleanup = onCleanup(@() remove_folder(folder));

    output = fullfile(folder, 'result.mat');
    words = [save_input(fullfile(folder, 'input.mat'), received, options), ...
             save_modulation(fullfile(folder, 'points.mat'), modulation), flags(options)];
    run_tool(options.tool, [{'detect'}, words, {'--out', output}]);
    result = load(output);
end

function options = read_options(pairs)
    options = struct('pilots', [], 'soft', false, 'detector', [], 'users', 1, 'noisevariance', [], ...
                     'maxwork', [], 'threads', [], 'tool', 'nocsi');
    for k = 1:2:numel(pairs)
        if k == numel(pairs) || ~is_text(pairs{k})
            refuse('Argument %d is not a name followed by a value. Give options as pairs.', k + 2);
        end
        name = lower(regexprep(char(pairs{k}), '[-_]', ''));
        if ~isfield(options, name)
            refuse('Unknown option ''%s''. See help nocsi_detect.', char(pairs{k}));
        end
        options.(name) = pairs{k + 1};
    end
end

function words = save_input(file, received, options)
    [~, slots, blocks] = size(received);
    arrays.received = as_complex(received);
    % MATLAB drops a last dimension of one.
    order = {'antenna,slot', 'antenna,slot,block'};
    words = {file, '--axes', order{1 + (blocks > 1)}};
    if ~isempty(options.pilots)
        arrays.pilots = arrange_pilots(options.pilots, options.users, slots, blocks);
    end
    save(file, '-struct', 'arrays', '-v6');
end

function pilots = arrange_pilots(pilots, users, slots, blocks)
% Always user x slot (x block), so that the tool never has to guess the order of a square array.
    shape = size(pilots);
    if isequal(users, 1) && ismatrix(pilots) && shape(1) == slots
        pilots = reshape(pilots, 1, slots, []);
    end
    if ~isnumeric(pilots) || ndims(pilots) > 3 || ~isequal([size(pilots, 1), size(pilots, 2)], [users, slots]) ...
            || ~any(size(pilots, 3) == [1, blocks])
        refuse(['The pilots have the size %s, but there are %d slots and %d blocks, and Users is %s. ' ...
                'Give a vector or slot x block, or user x slot (x block).'], mat2str(shape), slots, blocks, num2str(users));
    end
    pilots = as_complex(pilots);
end

function words = save_modulation(file, modulation)
    if is_text(modulation)
        words = {['--modulation=' char(modulation)]};
    elseif isnumeric(modulation) && isvector(modulation)
        arrays.points = as_complex(modulation(:));
        save(file, '-struct', 'arrays', '-v6');
        words = {'--constellation', file};
    else
        refuse('MODULATION is neither a name nor a vector of points. Give one of those, such as ''qpsk''.');
    end
end

function words = flags(options)
    given = {'--detector', options.detector; '--users', options.users; '--noise-variance', options.noisevariance; ...
             '--max-work', options.maxwork; '--threads', options.threads};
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
    if options.soft
        words{end + 1} = '--soft';
    end
end

function run_tool(tool, words)
    quoted = cellfun(@quote, [{char(tool)}, words], 'UniformOutput', false);
    [status, output] = system([strjoin(quoted, ' ') ' 2>&1']);
    message = regexp(output, '(?<=nocsi: ).*', 'match', 'once', 'dotexceptnewline');
    if status == 2 && ~isempty(message)
        refuse('%s', strtrim(message));
    elseif any(status == [126, 127, 9009])
        error('nocsi:noTool', 'Cannot start ''%s''. Install the nocsi tool, or give its path as ''Tool''.', char(tool));
    elseif status ~= 0
        error('nocsi:failed', 'The nocsi tool ended with code %d: %s', status, strtrim(output));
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

function remove_folder(folder)
% Octave asks before it removes a folder with files in it.
    if exist('OCTAVE_VERSION', 'builtin')
        confirm_recursive_rmdir(false, 'local');
    end
    rmdir(folder, 's');
end

function values = as_complex(values)
% The tool could take a real array for pairs of real and imaginary parts.
    if ~isfloat(values)
        values = double(values);
    end
    values = complex(full(real(values)), full(imag(values)));
end

function answer = is_text(value)
    answer = (ischar(value) && size(value, 1) <= 1) || (isstring(value) && isscalar(value));
end

function refuse(varargin)
    error('nocsi:invalidInput', varargin{:});
end
