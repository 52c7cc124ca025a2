function [words, tool] = detect_command(folder, received, modulation, pairs)
% Saves the arrays of a call in FOLDER, and returns the command line that detects them.
    options = read_options(pairs, struct('pilots', [], 'sent', [], 'soft', false, 'detector', [], 'users', 1, ...
                                         'noise', [], 'mirror', false, 'noisevariance', [], 'maxwork', [], ...
                                         'threads', [], 'differential', false, 'channelcovariance', [], ...
                                         'channelperslot', false, 'tool', 'nocsi'));
    if ~isnumeric(received) || isempty(received) || ndims(received) > 3
        refuse('RECEIVED is empty, not numeric, or has more than three dimensions. Give antenna x slot x block.');
    end

    [~, slots, blocks] = size(received);
    words = [{'detect'}, save_samples(folder, received, {'antenna', 'slot', 'block'})];
    for name = {'pilots', 'sent'}
        if ~isempty(options.(name{1}))
            values = arrange(options.(name{1}), name{1}, options.users, slots, blocks);
            words = [words, {['--' name{1}], save_array(folder, name{1}, values)}]; %#ok<AGROW>
        end
    end
    if isnumeric(options.noise) && ~isempty(options.noise)
        options.noise = save_array(folder, 'covariance', options.noise);
    end
    if ~isempty(options.channelcovariance)
        if ~isnumeric(options.channelcovariance) || ~isequal(size(options.channelcovariance), [slots, slots])
            refuse('ChannelCovariance is no numeric %d x %d matrix. Give slot x slot.', slots, slots);
        end
        words = [words, {'--channel-covariance', save_array(folder, 'channel_covariance', options.channelcovariance)}];
    end
    words = [words, choose_modulation(folder, modulation), flags({ ...
        '--detector', options.detector; '--users', options.users; '--noise', options.noise; ...
        '--noise-variance', options.noisevariance; '--max-work', options.maxwork; '--threads', options.threads})];
    switches = {'--soft', '--mirror', '--differential', '--channel-per-slot'};
    words = [words, switches(logical([options.soft, options.mirror, options.differential, options.channelperslot]))];
    tool = options.tool;
end

function values = arrange(values, name, users, slots, blocks)
% Always user x slot (x block), so that the tool never has to guess the order of a square array.
    shape = size(values);
    if isequal(users, 1) && ismatrix(values) && shape(1) == slots
        values = reshape(values, 1, slots, []);
    end
    if ~isnumeric(values) || ndims(values) > 3 || ~isequal([size(values, 1), size(values, 2)], [users, slots]) ...
            || ~any(size(values, 3) == [1, blocks])
        refuse(['The %s have the size %s, but there are %d slots and %d blocks, and Users is %s. ' ...
                'Give a vector or slot x block, or user x slot (x block).'], ...
               strrep(name, 'sent', 'symbols sent'), mat2str(shape), slots, blocks, num2str(users));
    end
end

function words = choose_modulation(folder, modulation)
    if is_text(modulation)
        words = {['--modulation=' char(modulation)]};
    elseif isnumeric(modulation) && isvector(modulation)
        words = {'--constellation', save_array(folder, 'points', modulation(:))};
    else
        refuse('MODULATION is neither a name nor a vector of points. Give one of those, such as ''qpsk''.');
    end
end

function file = save_array(folder, name, values)
    file = fullfile(folder, [name '.mat']);
    arrays.(name) = as_complex(values);
    save(file, '-struct', 'arrays', '-v6');
    % Past 2 GB, save only warns and leaves the variable out.
    if ~any(strcmp(who('-file', file), name))
        refuse('The array of %s is too large to hand over. Pass fewer blocks at a time.', name);
    end
end
