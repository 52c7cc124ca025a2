namespace Nocsi.IO;

/// <summary>Where the values of an array go. Several threads may write different places at once.</summary>
internal interface IValueSink
{
    void WriteAt(long offset, ReadOnlySpan<byte> bytes);
}
