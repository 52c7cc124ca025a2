namespace Nocsi.IO;

/// <summary>What is known of something that was passed over.</summary>
internal enum Unread
{
    /// <summary>Text, settings and the like, which only their name could make the array that is meant.</summary>
    Other,

    /// <summary>It may hold any numbers.</summary>
    Unknown,
    RealMatrix,
    ComplexMatrix,
}

/// <summary>Keeps an array that can be read from silently standing in for one that cannot.</summary>
internal static class UnreadArrays
{
    /// <summary>The names under which arrays are taken up beside the samples, without being asked for.</summary>
    private static readonly string[] Companions = ["pilots", "empty", "sent", "transport_block", "constellation", "dc_offset"];

    public static Unread OfShape(IReadOnlyList<long> shape, bool isComplex) =>
        shape.Count(length => length > 1) < 2 ? Unread.Unknown : isComplex ? Unread.ComplexMatrix : Unread.RealMatrix;

    /// <summary>Names what was passed over and could have been meant.</summary>
    public static void NoteUnread(this ArrayFile file)
    {
        string[] entries =
        [
            .. file.PassedOver.Where(entry => entry.Kind != Unread.Other || Companions.Contains(entry.Name))
                .Select(entry => $"'{entry.Name}' is {entry.Reason}"),
        ];
        if (entries.Length > 0)
            file.Note($"Passed over: {ArrayChoice.List(entries)}.");
    }

    /// <summary>An array that was chosen as the only one that fits, unless one that was passed over fits as well.</summary>
    public static StoredArray Unrivalled(this ArrayFile file, StoredArray only)
    {
        bool isMadeOfReals = !only.IsComplex || only.PartNames.Count > 0;
        PassedOver? rival = file.PassedOver.FirstOrDefault(entry => !Companions.Contains(entry.Name)
            && (entry.Kind == Unread.ComplexMatrix || (entry.Kind == Unread.RealMatrix && isMadeOfReals)));
        return rival is null
            ? only
            : throw new InvalidInputException(
                $"{file.Subject} holds '{rival.Name}', which could be meant, but it is {rival.Reason}. " +
                $"To read {only} in its place, name it as {file.Path}:{only.Name}.");
    }
}
