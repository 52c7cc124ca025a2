namespace Nocsi;

/// <summary>Input that Nocsi cannot use. The message names the cause and the fix, and is fit to show to a user.</summary>
public sealed class InvalidInputException : ArgumentException
{
    private readonly (long Block, Advice Problem)? badBlock;

    /// <summary>Makes the exception from a message for the user.</summary>
    public InvalidInputException(string message, Exception? innerException = null)
        : base(message, innerException) => Advice = Message;

    /// <summary>Makes the exception from a message that may name settings.</summary>
    public InvalidInputException(Advice advice)
        : this(advice, innerException: null)
    {
    }

    /// <summary>Makes the exception from a message that may name settings, and the failure that led to it.</summary>
    public InvalidInputException(Advice advice, Exception? innerException)
        : base(advice.ToString(), innerException) => Advice = advice;

    internal InvalidInputException(long block, Advice problem)
        : this($"Block {block} (counting from 0) {problem}") => badBlock = (block, problem);

    /// <summary>The message with its settings as data, for a front end to write in its own terms.</summary>
    public Advice Advice { get; }

    /// <summary>The block at fault, counting from 0, when the fault lies in one block.</summary>
    public long? Block => badBlock?.Block;

    /// <summary>
    /// The same fault, numbered for a caller whose batch began at <paramref name="firstBlock"/> of a longer stream.
    /// </summary>
    public InvalidInputException CountedFrom(long firstBlock) =>
        badBlock is var (block, problem) ? new InvalidInputException(firstBlock + block, problem) : this;
}
