% Sends 16-QAM to 32 antennas over unknown channels, and detects it from one pilot per block.
% Needs the nocsi tool on the PATH.
addpath(fullfile(fileparts(mfilename('fullpath')), '..', '..', 'bindings', 'matlab'));

antennas = 32; slots = 24; blocks = 500; snr_db = 2;
gaussian = @(varargin) complex(randn(varargin{:}), randn(varargin{:})) / sqrt(2);
level = @() (2 * randi(4, 1, slots, blocks) - 5) / sqrt(10);

sent = complex(level(), level());
pilots = [zeros(1, slots - 1), (3 + 3i) / sqrt(10)];
sent(1, end, :) = pilots(end);
received = gaussian(antennas, 1, blocks) .* sent + 10^(-snr_db / 20) * gaussian(antennas, slots, blocks);

result = nocsi_detect(received, '16qam', 'Pilots', pilots, 'Soft', true);
wrong = abs(result.symbols(1:end - 1, :) - squeeze(sent(1, 1:end - 1, :))) > 1e-6;
fprintf('%d of %d blocks proven, symbol error rate %.4f\n', sum(result.proven), blocks, mean(wrong(:)));
