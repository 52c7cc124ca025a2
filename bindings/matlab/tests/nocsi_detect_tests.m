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

%!error <Unknown modulation 'it's %d; true'> nocsi_detect(blocks(last, 4, 2), 'it''s %d; true')
%!error <^Block 1 .*NaN> nocsi_detect(cat(3, ones(2, 6), NaN(2, 6)), 'qpsk')
%!error <pilots have the size \[1 5\]> nocsi_detect(ones(2, 6), 'qpsk', 'Pilots', ones(1, 5))
%!error <Unknown option 'Pilot'> nocsi_detect(ones(2, 6), 'qpsk', 'Pilot', last)
%!error id=nocsi:invalidInput nocsi_detect(ones(2, 6), 'qpsk', 'Soft')
%!error id=nocsi:invalidInput nocsi_detect([], 'qpsk')
%!error id=nocsi:noTool nocsi_detect(ones(2, 6), 'qpsk', 'Tool', fullfile(tempname(), 'nocsi'))
