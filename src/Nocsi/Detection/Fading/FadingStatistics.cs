namespace Nocsi;

/// <summary>What <see cref="DetectorKind.MlFading"/> takes a link to be. Its objectives and proofs are about these.</summary>
/// <param name="Covariance">For <see cref="DetectorOptions.ChannelCovariance"/>.</param>
/// <param name="NoiseVariance">For <see cref="DetectorOptions.NoiseVariance"/>.</param>
public sealed record FadingStatistics(ChannelCovariance Covariance, double NoiseVariance);
