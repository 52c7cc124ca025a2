function result = nocsi_decode(grid, grants, varargin)
%NOCSI_DECODE Decodes 5G uplink slots (PUSCH) from their resource grids, with no channel knowledge.
%   RESULT = NOCSI_DECODE(GRID, GRANTS) decodes GRID(subcarrier, symbol, antenna, slot), whose first subcarrier is that of
%   common resource block 0. GRANTS is the path of a grant file. The work is done by the nocsi tool, which must be installed.
%
%   RESULT = NOCSI_DECODE(..., NAME, VALUE) takes:
%     'Detector'  'joint' (the default), 'lmmse' or 'ls'.
%     'Threads'   By default one per core.
%     'Tool'      The path of the nocsi tool. By default it is looked for on the PATH.
%
%   RESULT has the fields crc_ok, transport_block, size_bits, warnings and more, each with the slot as its last dimension.
%   A failed CRC is a result. Errors about the input have the identifier nocsi:invalidInput.
%
%   Example:
%     result = nocsi_decode(grid, 'grants.toml');

    narginchk(2, Inf);
    options = read_options(varargin, struct('detector', [], 'threads', [], 'tool', 'nocsi'));
    if ~isnumeric(grid) || isempty(grid) || ndims(grid) > 4
        refuse('GRID is empty, not numeric, or has more than four dimensions. Give subcarrier x symbol x antenna x slot.');
    elseif ~is_text(grants) || isempty(char(grants))
        refuse('GRANTS is not a path. Give that of a grant file.');
    end

    [folder, cleanup] = scratch_folder(); %#ok<ASGLU>
    words = [{'decode'}, save_samples(folder, grid, {'subcarrier', 'symbol', 'antenna', 'block'}), ...
             flags({'--pusch', grants; '--detector', options.detector; '--threads', options.threads})];
    result = load_result(folder, options.tool, words);
end
