using System.Text;

namespace Nocsi.Cli;

/// <summary>Standard error as a file. One that is full or closed loses the messages, but not the result.</summary>
internal sealed class MessageLog(TextWriter log) : TextWriter(log.FormatProvider)
{
    public override Encoding Encoding => log.Encoding;

    public override void Write(char value) => Write(value.ToString());

    public override void Write(char[] buffer, int index, int count) => Write(new string(buffer, index, count));

    public override void WriteLine(string? value) => Write(value + NewLine);

    public override void Write(string? value)
    {
        try
        {
            log.Write(value);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException)
        {
            // There is nowhere left to say so. The last two are how .NET reports EBADF and EFBIG.
        }
    }
}
