namespace Nocsi.IO;

/// <summary>What a base station's log says of a transmission, beside its grant.</summary>
/// <param name="CrcOk">Whether the base station decoded it.</param>
/// <param name="NewData">Whether it was the first round of its block.</param>
/// <param name="Frame">The system frame number.</param>
/// <param name="Time">When it was logged, in UTC, where the log has time stamps.</param>
/// <param name="Line">Its line in the log, from 1.</param>
public sealed record LoggedPusch(bool CrcOk, bool NewData, int Frame, DateTime? Time, long Line);
