function words = save_samples(folder, samples, axes)
% Writes a NumPy file, since a MAT file of version 6 holds no more than 2 GB. Returns the words that make the tool read it.
    shape = arrayfun(@(axis) size(samples, axis), numel(axes):-1:1);
    precision = class(as_complex(samples(1)));
    header = sprintf('{''descr'': ''<c%d'', ''fortran_order'': False, ''shape'': (%s), }', ...
                     16 - 8 * strcmp(precision, 'single'), sprintf('%d, ', shape));
    header = [header, blanks(mod(-numel(header) - 11, 64)), newline()];

    name = fullfile(folder, 'received.npy');
    file = fopen(name, 'w', 'ieee-le');
    if file < 0
        error('nocsi:failed', 'Cannot write to ''%s''. Check the folder for temporary files.', folder);
    end
    closing = onCleanup(@() fclose(file));
    fwrite(file, [147, double('NUMPY'), 1, 0, mod(numel(header), 256), floor(numel(header) / 256), double(header)], 'uint8');
    step = 2^20;
    for first = 1:step:numel(samples)
        piece = reshape(as_complex(samples(first:min(first + step - 1, end))), 1, []);
        if fwrite(file, [real(piece); imag(piece)], precision) < 2 * numel(piece)
            error('nocsi:failed', 'Cannot write the samples to ''%s''. Free some space there.', folder);
        end
    end
    words = {name, '--axes', strjoin(fliplr(axes), ',')};
end
