namespace Nocsi.IO;

/// <summary>Finds the received samples in a file that may also hold the arrays that go with them.</summary>
internal static class ReceivedChoice
{
    /// <summary>The array named by the user, or else the only one that is not there to go with the samples.</summary>
    public static StoredArray ChooseReceived(this ArrayFile file, string? variable, AxisOrder? order)
    {
        StoredArray[] candidates = [.. file.ReceivedCandidates(order)];
        return variable is null && file.NamedArray is null && file.Find("received") is null && candidates is [var only]
               && file.PassedOver.All(entry => entry.Name != "received")
            ? file.Unrivalled(only)
            : file.ChooseSamples(variable, order);
    }

    public static IEnumerable<StoredArray> ReceivedCandidates(this ArrayFile file, AxisOrder? order = null) =>
        file.SampleCandidates(order)
            .Where(array => array.Name is not ("pilots" or "empty" or "sent" or "channel" or "constellation"));
}
