% With nocsi on the PATH, and this folder and its parent on Octave's: test nocsi_detect_tests

%!function [received, sent] = blocks(pilots, antennas, count, points)
%!  % Nearly noise-free blocks, for pilots that are user x slot (x block).
%!  if nargin < 4, points = [1+1i, 1-1i, -1+1i, -1-1i] / sqrt(2); end
%!  rand('seed', 1); randn('seed', 1);
%!  [users, slots, patterns] = size(pilots);
%!  sent = repmat(pilots, [1, 1, count / patterns]);
%!  data = repmat(all(sent == 0, 1), [users, 1, 1]);
%!  sent(data) = points(randi(numel(points), nnz(data), 1));
%!  received = 1e-3 * complex(randn(antennas, slots, count), randn(antennas, slots, count));
%!  for k = 1:count
%!    received(:, :, k) += complex(randn(antennas, users), randn(antennas, users)) * sent(:, :, k);
%!  end
%!endfunction

%!shared last
%! last = [zeros(1, 5), (1+1i) / sqrt(2)];

%!test  % the default pilot, in single precision, with LLRs
%! [received, sent] = blocks(last, 8, 3);
%! result = nocsi_detect(single(received), 'QPSK', 'soft', true, 'noise_variance', 2e-6, 'MaxWork', 1e9, 'Threads', 1);
%! assert(result.symbols, squeeze(sent), 1e-6);
%! assert(all(result.proven));
%! assert(size(result.channel), [8, 3]);
%! assert(size(result.bits), [5, 2, 3]);
%! assert(result.llr > 0, result.bits == 1);
%! assert(squeeze(result.bits(:, 1, :)) == 1, squeeze(real(sent(1, 1:5, :))) < 0);

%!test  % one block of one antenna, and pilots as a column
%! [received, sent] = blocks(fliplr(last), 1, 1);
%! result = nocsi_detect(received, 'qpsk', 'Pilots', fliplr(last).');
%! assert(result.symbols(:), sent(:), 1e-6);

%!test  % a square array of pilots is slot x block
%! pilots = circshift(diag(1:6), 1) * 1i;
%! [received, sent] = blocks(reshape(pilots, 1, 6, 6), 6, 6);
%! result = nocsi_detect(received, 'qpsk', 'Pilots', pilots, 'Detector', 'mmse');
%! assert(result.symbols, squeeze(sent), 1e-6);
%! assert(~any(result.proven));

%!test  % two users with pilots of each block's own
%! pilots = cat(3, [1, 0, 0, 0, 0; 0, 1, 0, 0, 0], [0, 0, 0, 1, 1; 0, 0, 0, 1, -1]);
%! [received, sent] = blocks(pilots, 8, 2);
%! assert(nocsi_detect(received, 'qpsk', 'Users', 2, 'Pilots', pilots).symbols, sent, 1e-6);

%!test  % real samples and a real constellation
%! sent = [3, -1, 1, 3];
%! assert(nocsi_detect(int16([2; 5] * sent), [-1, 1, 3]).symbols(:).', sent, 1e-6);

%!test  % paths with spaces and quotes, and nothing left behind
%! folder = fullfile(tempname(), 'it''s "here" $HOME `id` [a] *');
%! mkdir(folder);
%! tool = fullfile(folder, 'my nocsi');
%! symlink(file_in_path(getenv('PATH'), 'nocsi'), tool);
%! before = getenv('TMPDIR');
%! unwind_protect
%!   setenv('TMPDIR', folder);
%!   assert(strncmp(tempname(), folder, numel(folder)));
%!   [received, sent] = blocks(last, 4, 2);
%!   assert(nocsi_detect(received, 'qpsk', 'Tool', tool).symbols, squeeze(sent), 1e-6);
%!   assert(readdir(folder), {'.'; '..'; 'my nocsi'});
%! unwind_protect_cleanup
%!   setenv('TMPDIR', before);
%!   unlink(tool);
%!   rmdir(folder);
%!   rmdir(fileparts(folder));
%! end_unwind_protect

%!test  % MATLAB runs system in the user's shell, which may be tcsh
%! folder = fullfile(tempname(), 'bang!');
%! mkdir(folder);
%! file = fopen(fullfile(folder, 'system.m'), 'w');
%! fputs(file, ["function [status, output] = system(command)\n  setenv('COMMAND', command);\n" ...
%!              "  [status, output] = builtin('system', 'tcsh -f -c \"$COMMAND\"');\nend\n"]);
%! fclose(file);
%! before = {getenv('TMPDIR'), cd(folder)};
%! unwind_protect
%!   warning('off', 'Octave:shadowed-function', 'local');
%!   addpath(folder);
%!   setenv('TMPDIR', folder);
%!   [received, sent] = blocks(last, 4, 2);
%!   assert(nocsi_detect(received, 'qpsk').symbols, squeeze(sent), 1e-6);
%!   assert(strncmp(getenv('COMMAND'), '/bin/sh', 7));
%!   assert(readdir(folder), {'.'; '..'; 'system.m'});
%! unwind_protect_cleanup
%!   setenv('TMPDIR', before{1});
%!   cd(before{2});
%!   rmpath(folder);
%!   confirm_recursive_rmdir(false, 'local');
%!   rmdir(fileparts(folder), 's');
%! end_unwind_protect

%!test  % more samples than are written at a time
%! [received, sent] = blocks(last, 2000, 100);
%! assert(nocsi_detect(single(received), 'qpsk').symbols, squeeze(sent), 1e-6);

%!test  % a loud antenna is found, and whitened by an estimate or by its covariance
%! [received, sent] = blocks(last, 8, 400);
%! assert(isempty(nocsi_check_fit(received, 'qpsk', 'Sent', sent)));
%! received(3, :, :) = 30 * complex(randn(1, 6, 400), randn(1, 6, 400));
%! assert(nocsi_check_fit(received, 'qpsk')(1).code, 'unequal-noise');
%! for noise = {'estimate', diag([1, 1, 9e8, 1, 1, 1, 1, 1] * 2e-6)}
%!   result = nocsi_detect(received, 'qpsk', 'Noise', noise{1});
%!   assert(result.symbols, squeeze(sent), 1e-6);
%!   assert(isempty(result.warnings));
%! end

%!warning id=nocsi:fit  % exchanged I and Q show against the symbols sent
%! [received, sent] = blocks(last, 8, 100);
%! assert(nocsi_detect(conj(received), 'qpsk', 'Mirror', true).symbols, squeeze(sent), 1e-6);
%! assert(nocsi_detect(conj(received), 'qpsk', 'Sent', sent).warnings(1).code, 'mirrored');

%!test  % a channel that turns, with its complex covariance
%! [received, sent] = blocks(last, 8, 20);
%! turn = exp(0.5i * (0:5));
%! covariance = turn.' * conj(turn);
%! result = nocsi_detect(received .* turn, 'qpsk', 'Detector', 'ml-fading', 'ChannelCovariance', covariance, ...
%!                       'NoiseVariance', 1e-3, 'ChannelPerSlot', true);
%! assert(result.symbols, squeeze(sent), 1e-6);
%! assert(result.channel_covariance, covariance, 1e-12);
%! assert(result.channel_per_slot .* sent, received .* turn, 1e-2);
%! steps = nocsi_detect(received, 'qpsk', 'Detector', 'dpsk', 'Differential', true);
%! assert(steps.bits, nocsi_detect(received, 'qpsk', 'Detector', 'ml-fading', 'Differential', true).bits);

%!test  % 5G slots, and a single one
%! grants = fullfile(fileparts(which('nocsi_decode')), '..', '..', 'examples', 'grants.toml');
%! file = [tempname() '.mat'];
%! assert(system(sprintf('nocsi generate --pusch "%s" --antennas 8 --snr 10 --blocks 3 --out "%s" 2>/dev/null', grants, file)), 0);
%! slots = load(file);
%! delete(file);
%! assert(size(slots.received), [48, 14, 8, 3]);
%! assert(nocsi_decode(slots.received, grants).transport_block, slots.transport_block);
%! assert(all(nocsi_decode(slots.received(:, :, :, 1), grants, 'Detector', 'lmmse').crc_ok));

%!test  % a schedule, from a file and from a mirrored array, with details and a table
%! grants = fullfile(fileparts(which('nocsi_decode')), '..', '..', 'examples', 'grants.toml');
%! [file, schedule, table] = deal([tempname() '.mat'], [tempname() '.csv'], [tempname() '.csv']);
%! assert(system(sprintf('nocsi generate --pusch "%s" --antennas 8 --snr 20 --blocks 3 --out "%s" 2>/dev/null', grants, file)), 0);
%! rows = fopen(schedule, 'w');
%! fprintf(rows, 'block,slot,rnti,data_scrambling_id,dmrs_scrambling_id,dmrs_symbols,prbs,mcs\n');
%! fprintf(rows, '%d,3,100,7,7,2 11,4,5\n', [2, 0]);
%! fclose(rows);
%! slots = load(file);
%! stored = nocsi_decode(file, schedule, 'SubcarrierSpacing', 30, 'Out', table);
%! given = nocsi_decode(conj(slots.received), schedule, 'subcarrier_spacing', 30, 'Mirror', true, 'Details', true);
%! lines = strsplit(strtrim(fileread(table)), "\n");
%! cellfun(@delete, {file, schedule, table});
%! assert(stored.transport_block, squeeze(slots.transport_block(1, 1:54, [3, 1])));
%! assert(given.transport_block, stored.transport_block);
%! assert(size(given.channel), [48, 14, 8, 1, 2]);
%! assert(numel(lines), 3);

%!error <Give time x antenna> nocsi_decode(ones(2, 100), 'grants.toml', 'Waveform', true)
%!error <does not exist> nocsi_decode(ones(48, 14, 2), 'absent.toml')
%!error <Unknown modulation 'it's %d; true'> nocsi_detect(blocks(last, 4, 2), 'it''s %d; true')
%!error <^Block 1 .*NaN> nocsi_detect(cat(3, ones(2, 6), NaN(2, 6)), 'qpsk')
%!error <pilots have the size \[1 5\]> nocsi_detect(ones(2, 6), 'qpsk', 'Pilots', ones(1, 5))
%!error <Unknown option 'Pilot'> nocsi_detect(ones(2, 6), 'qpsk', 'Pilot', last)
%!error id=nocsi:invalidInput nocsi_detect(ones(2, 6), 'qpsk', 'Soft')
%!error id=nocsi:invalidInput nocsi_detect([], 'qpsk')
%!error id=nocsi:noTool nocsi_detect(ones(2, 6), 'qpsk', 'Tool', fullfile(tempname(), 'nocsi'))
