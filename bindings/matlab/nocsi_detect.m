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
%     'Noise'          'white' (the default), 'estimate', or the covariance, antenna x antenna.
%     'Mirror'         true to undo exchanged I and Q.
%     'Differential'   For PSK: true for the bits of the phase steps from slot to slot.
%     'ChannelCovariance'  For 'ml-fading', on a channel that moves: slot x slot. By default it is learned.
%     'ChannelPerSlot' For 'ml-fading': true to get RESULT.channel_per_slot, antenna x slot x block.
%     'Sent'           The symbols sent, shaped like RESULT.symbols. Their pilots are compared with 'Pilots'.
%     'MaxWork'        The work after which a block is returned unproven. The default lasts about a second.
%     'Threads'        By default one per core.
%     'Tool'           The path of the nocsi tool. By default it is looked for on the PATH.
%
%   RESULT has the fields symbols, indices, bits, channel, objective, noise_variance, proven, nodes and more,
%   each with the block as its last dimension. Errors about the input have the identifier nocsi:invalidInput.
%   Samples that do not fit the model raise the warning nocsi:fit, and fill RESULT.warnings: see NOCSI_CHECK_FIT.
%
%   Example:
%     result = nocsi_detect(received, '16qam', 'Pilots', pilots, 'Soft', true);

    narginchk(2, Inf);
    [folder, cleanup] = scratch_folder(); %#ok<ASGLU>
    [words, tool] = detect_command(folder, received, modulation, varargin);
    result = load_result(folder, tool, words);
end
