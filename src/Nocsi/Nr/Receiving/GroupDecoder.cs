using Nocsi.Coding;
using Nocsi.Grids;

namespace Nocsi.Nr;

/// <summary>
/// Receives grants that overlap: one grid receiver for all their layers, in turns with their decoders. It serves one group after
/// another.
/// </summary>
internal sealed class GroupDecoder(ReceiverSettings settings, DecoderCache cache)
{
    /// <summary>How often the decoders' feedback may go back to the receiver. Later turns rescue next to nothing.</summary>
    private const int MaxTurns = 4;

    /// <summary>An easy slot has this many times the SNR that Shannon's capacity asks for.</summary>
    private const double EasyMargin = 4;

    private readonly GrantDecoder[] decoders = new GrantDecoder[Limits.Users];
    private GroupReceiver group = null!;
    private SlotRegion region;
    private int count;
    private Complex32[] channel = [];

    /// <summary>Checked many times in each slot.</summary>
    public CancellationToken Cancellation { get; set; }

    private ReadOnlySpan<GrantDecoder> Grants => decoders.AsSpan(0, count);

    private GridReceiver Receiver => group.Receiver;

    private int Origin => settings.Grid.Region.IndexOf(region.FirstSymbol, region.FirstSubcarrier);

    /// <summary>Takes up the rows of a group, and makes all that they need.</summary>
    public void Begin(ReadOnlySpan<RowOutcome> rows)
    {
        region = GroupShape.RegionOf(rows);
        group = cache.ReceiverOf(rows);
        group.WritePilots(rows, region);
        count = rows.Length;
        for (int index = 0, user = 0; index < count; user += rows[index++].Grant.Layers)
            (decoders[index] ??= new GrantDecoder()).Begin(rows[index], Receiver, user, cache);
    }

    /// <summary>Finds LLRs from the pilots alone. The channel, if given, is that of the group's own layers.</summary>
    public void Start(ReadOnlySpan<Complex32> grid, GridKnowledge? told, ReadOnlySpan<Complex32> trueChannel)
    {
        // The LLRs of a baseline are the same whether or not its blocks pass.
        bool mayBeQuick = settings.Method == GridMethod.Joint || settings.Detail == RowDetail.None;

        // Where a baseline's quick LLRs fail, its exact ones mostly do too, and two tries would cost more than one.
        Receiver.EasySnr = 0;
        foreach (GrantDecoder grant in settings.Method == GridMethod.Joint ? [] : Grants)
            Receiver.EasySnr = Math.Max(Receiver.EasySnr, EasyMargin * (double.Exp2(grant.BitsPerElement) - 1));
        Receiver.Start(Samples(grid), told, trueChannel.IsEmpty ? default : trueChannel[Origin..], mayBeQuick);
    }

    /// <summary>Decodes, and fills the rows' outcomes.</summary>
    public void Decode(ReadOnlySpan<Complex32> grid)
    {
        TakeTurns(grid);
        IReadOnlyList<SetAside> setAside = Receiver.SetAside(Samples(grid));
        foreach (GrantDecoder grant in Grants)
        {
            grant.Finish();
            RowOutcome outcome = grant.Outcome;
            outcome.Report = grant.Report();
            outcome.SetAside = setAside;
        }

        KeepDetails();
    }

    /// <summary>Goes only as far as the LLRs, which then owe nothing to the code.</summary>
    public void Detect(ReadOnlySpan<Complex32> grid)
    {
        Receiver.Refine(Samples(grid));
        KeepDetails();
    }

    /// <summary>Decodes at once, so that an easy slot costs one round; then with the data, any damage, and feedback.</summary>
    private void TakeTurns(ReadOnlySpan<Complex32> grid)
    {
        GridSamples samples = Samples(grid);
        if (TryGrants() || (IsHopeless(samples) && !Receiver.Repair(samples)))
            return;
        int turns = 0;
        do
        {
            if (Receiver.WantsFeedback && Receiver.Repair(samples))
                continue;
            if (Receiver.WantsFeedback && turns++ == MaxTurns)
                return;

            // A decoder that has passed a code block is near enough to the rest to be heard early.
            foreach (GrantDecoder grant in Grants)
            {
                if (Receiver.WantsFeedback || (Receiver.Pauses && grant.HasPassedCodeBlock))
                    grant.FeedBack();
            }
        }
        while (Receiver.Refine(samples, mayPause: true) && !TryGrants());
    }

    /// <summary>Whether more work would rescue nothing. LLRs that are to be kept are always worth it.</summary>
    private bool IsHopeless(in GridSamples samples)
    {
        bool isHopeless = settings.Detail == RowDetail.None;
        foreach (GrantDecoder grant in Grants)
            isHopeless = isHopeless && (grant.IsDone || grant.IsHopeless(samples));
        return isHopeless;
    }

    private bool TryGrants()
    {
        bool allDone = true;
        foreach (GrantDecoder grant in Grants)
        {
            grant.Decode();
            allDone &= grant.IsDone;
        }

        return allDone;
    }

    private void KeepDetails()
    {
        if (settings.Detail == RowDetail.None)
            return;
        int userLength = settings.Antennas * region.Elements;
        if (settings.Detail == RowDetail.All)
            Receiver.WriteChannel(Scratch.Reserve(ref channel, checked(group.Users * userLength)));
        foreach (GrantDecoder grant in Grants)
        {
            RowOutcome outcome = grant.Outcome;
            for (int layer = 0, user = grant.FirstUser; layer < outcome.Grant.Layers; layer++, user++)
            {
                grant.Llr(layer).CopyTo(outcome.Llr(layer));
                if (settings.Detail != RowDetail.All)
                    continue;
                Receiver.WriteEqualized(user, outcome.Equalized(layer));
                SlotRegion own = outcome.Grant.Region;
                own.Copy(channel.AsSpan(user * userLength, userLength), region, outcome.Channel(layer), own);
            }
        }
    }

    private GridSamples Samples(ReadOnlySpan<Complex32> grid) =>
        new(grid[Origin..], settings.Grid.Region.Elements, settings.Grid.Subcarriers)
        {
            FirstSymbol = region.FirstSymbol,
            FirstSubcarrier = region.FirstSubcarrier - settings.Grid.Region.FirstSubcarrier,
            Cancellation = Cancellation,
        };
}
