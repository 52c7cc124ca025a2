namespace Nocsi.Nr;

/// <summary>What was done to a capture before the receiver saw it, which decides what advice can help.</summary>
/// <param name="IsMirrored">Whether it was conjugated.</param>
/// <param name="FftPrbs">The carrier's width, if it was taken from an FFT's bins.</param>
/// <param name="HasCarrier">Whether a carrier's phase was taken off.</param>
/// <param name="IsWaveform">Whether it was demodulated from a waveform.</param>
/// <param name="IsLogged">Whether its grants are from the log of the receiver that dumped it.</param>
internal readonly record struct RunForm(bool IsMirrored, int? FftPrbs, bool HasCarrier, bool IsWaveform, bool IsLogged);
