function warnings = nocsi_check_fit(received, modulation, varargin)
%NOCSI_CHECK_FIT Tests whether blocks fit the model that Nocsi's proofs and LLRs assume.
%   WARNINGS = NOCSI_CHECK_FIT(RECEIVED, MODULATION, NAME, VALUE, ...) takes the arguments of NOCSI_DETECT.
%   WARNINGS is empty if the samples fit. Otherwise each element has a code, such as 'interference', and a
%   message that names the likely cause and the fix.
%
%   Example:
%     warnings = nocsi_check_fit(received, 'qpsk', 'Pilots', pilots);

    narginchk(2, Inf);
    [folder, cleanup] = scratch_folder(); %#ok<ASGLU>
    [words, tool] = detect_command(folder, received, modulation, varargin);
    warnings = run_tool(folder, tool, words);
end
