function result = nocsi_decode(grid, grants, varargin)
%NOCSI_DECODE Decodes a capture of the 5G uplink (PUSCH), with no channel knowledge.
%   RESULT = NOCSI_DECODE(GRID, GRANTS) decodes GRID(subcarrier, symbol, antenna, slot), or the file at the path GRID.
%   GRANTS is the path of a grant file, a schedule, or srsRAN's log, whose symbol dump is then the file. The work is done
%   by the nocsi tool, which must be installed.
%
%   RESULT = NOCSI_DECODE(..., NAME, VALUE) takes:
%     'SubcarrierSpacing'  In kHz, where GRANTS does not hold it.
%     'Prbs'        The carrier's width in resource blocks, for 'FftOrder', 'Waveform' and grids with no header.
%     'FftOrder'    True if the first dimension is an FFT's bins.
%     'Carrier'     In Hz. Removes the phase that the carrier leaves on each symbol.
%     'Mirror'      True to undo exchanged I and Q.
%     'Waveform'    True if GRID is samples in time, with a column for each antenna.
%     'SampleRate'  That of a waveform, in Hz.
%     'Start'       The sample, counted from 0, at which a waveform's first slot starts. By default it is found.
%     'Format', 'Antennas', 'Offset', 'HeaderBytes', 'Variable', 'Axes'  How to read a file, as in the tool.
%     'Details'     True to add channel, equalized and llr to the result.
%     'Out'         Also writes a .npz, .mat, .csv or .pcap file.
%     'Plot'        Writes a .png, .svg or .pdf picture.
%     'Strict'      True to make the first warning an error, with the identifier nocsi:fit.
%     'Detector'    'joint' (the default), 'lmmse' (also called 'mmse') or 'ls'.
%     'Threads'     By default one per core.
%     'Tool'        The path of the nocsi tool. By default it is looked for on the PATH.
%
%   RESULT has the fields crc_ok, transport_block, size_bits, delay (in seconds), frequency_offset (in Hz), warnings and
%   more. The last dimension of each is the slot, or the row of a schedule or log. A failed CRC is a result. Errors about
%   the input have the identifier nocsi:invalidInput.
%
%   Examples:
%     result = nocsi_decode(grid, 'grants.toml');
%     result = nocsi_decode('rx_symbols.bin', 'gnb.log', 'SubcarrierSpacing', 30, 'Out', 'uplink.pcap');

    narginchk(2, Inf);
    valued = {'subcarrier-spacing', 'prbs', 'carrier', 'sample-rate', 'start', 'format', 'antennas', 'offset', ...
              'header-bytes', 'variable', 'axes', 'out', 'plot', 'detector', 'threads'};
    switches = {'fft-order', 'mirror', 'waveform', 'details'};
    names = strrep([valued, switches, {'strict'}], '-', '');
    defaults = cell2struct(cell(size(names)), names, 2);
    defaults.tool = 'nocsi';
    options = read_options(varargin, defaults);
    value = @(flag) options.(strrep(flag, '-', ''));
    is_on = @(flag) is_switched_on(flag, value(flag));
    if ~is_text(grants) || isempty(char(grants))
        refuse('GRANTS is not a path. Give that of a grant file, a schedule or a log.');
    end

    [folder, cleanup] = scratch_folder(); %#ok<ASGLU>
    words = [{'decode'}, input_words(folder, grid, is_on('waveform')), flags({'--pusch', grants}), ...
             flags([strcat('--', valued); cellfun(value, valued, 'UniformOutput', false)]'), ...
             strcat('--', switches(cellfun(is_on, switches)))];
    result = load_result(folder, options.tool, words);
    if is_on('strict') && ~isempty(result.warnings)
        error('nocsi:fit', '%s', result.warnings(1).message);
    end
end

function words = input_words(folder, grid, is_waveform)
    if is_text(grid) && ~isempty(char(grid))
        % A name that starts with a hyphen would pass for an option.
        words = {regexprep(char(grid), '^-', './-')};
    elseif ~isnumeric(grid) || isempty(grid) || ndims(grid) > 4
        refuse('GRID is empty, not numeric, or has more than four dimensions. Give subcarrier x symbol x antenna x slot.');
    elseif ~is_waveform
        words = save_samples(folder, grid, {'subcarrier', 'symbol', 'antenna', 'block'});
    elseif isvector(grid)
        words = save_samples(folder, grid(:), {'time', 'antenna'});
    elseif ismatrix(grid) && size(grid, 1) > size(grid, 2)
        words = save_samples(folder, grid, {'time', 'antenna'});
    else
        refuse('The waveform has the size %s. Give time x antenna, which may be GRID.''.', mat2str(size(grid)));
    end
end

function on = is_switched_on(flag, value)
    if ~isempty(value) && ~(isscalar(value) && (islogical(value) || isnumeric(value)))
        refuse('The value for %s is neither true nor false. Give one of those.', flag);
    end
    on = ~isempty(value) && value ~= 0;
end
