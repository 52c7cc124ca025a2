namespace Nocsi.Nr;

/// <summary>Finds the numbers of the slots whose DM-RS was not found, and the rule that they follow.</summary>
internal sealed class SlotNumbers
{
    private readonly Specimen[] specimens;
    private readonly int perFrame;

    // [specimen][slot number]
    private readonly double[][] evidence;

    public SlotNumbers(SequenceSearch search, int subcarrierSpacing)
    {
        // A low-PAPR sequence is the same in every slot.
        specimens = Array.FindAll(search.Specimens, specimen => !specimen.Grant.TransformPrecoding);
        perFrame = PuschConfiguration.SlotsPerFrame(subcarrierSpacing);
        evidence = Array.ConvertAll(specimens, specimen => Enumerable.Range(0, perFrame)
            .Select(slot => slot == specimen.Row.Slot ? 0 : search.Surplus(specimen, specimen.Grant, slot)).ToArray());
    }

    /// <summary>For a grant file: another first slot and step or, where none fits, each block's own number.</summary>
    /// <param name="given">The grant file.</param>
    /// <param name="proven">Rows that passed their CRC, whose numbers the rule must keep.</param>
    public Clue? Explain(PuschConfiguration given, ScheduledRow[] proven)
    {
        int givenStep = given.SlotStep % perFrame;
        (int Slot, int Step)[] rules =
        [
            .. from step in Enumerable.Range(0, perFrame)
               from slot in Enumerable.Range(0, perFrame)
               where proven.All(row => Number((slot, step), row) == row.Slot)
               select (slot, step),
        ];

        // A change of the step must earn its place, or noise in the other specimens would choose one.
        double Weigh((int Slot, int Step) rule) => Total(row => Number(rule, row));
        (int Slot, int Step) best = rules.MaxBy(rule => Weigh(rule) - (rule.Step == givenStep ? 0 : DmrsTest.Found));
        if (!Fits(row => Number(best, row), rules.Length))
            return EachBlock(isSchedule: false);
        return SlotWarnings.Numbering(
            best.Slot == given.Slot ? null : best.Slot, best.Step == givenStep ? null : best.Step, given.SlotStep);
    }

    /// <summary>For a schedule: an error that all rows share, or each block's own number.</summary>
    public Clue? Explain(bool mayShare)
    {
        int Shifted(ScheduledRow row, int error) => (row.Slot + error) % perFrame;
        int best = Enumerable.Range(0, perFrame).MaxBy(error => Total(row => Shifted(row, error)));
        if (!mayShare || !Fits(row => Shifted(row, best), perFrame))
            return EachBlock(isSchedule: true);
        ScheduledRow first = specimens.Select(specimen => specimen.Row).MinBy(row => row.Row);
        return SlotWarnings.ShiftedNumbers(first.Row, first.Slot, Shifted(first, best), best, perFrame);
    }

    private int Number((int Slot, int Step) rule, ScheduledRow row) =>
        (int)((rule.Slot + row.Block % perFrame * rule.Step) % perFrame);

    private double Total(Func<ScheduledRow, int> number) =>
        specimens.Select((specimen, at) => evidence[at][number(specimen.Row)]).Sum();

    private bool Fits(Func<ScheduledRow, int> number, int guesses) =>
        specimens.Length > 0 && SequenceSearch.IsDecisive(Total(number), guesses, specimens.Length)
        && Certain().All(each => number(each.Row) == each.Slot);

    /// <summary>The specimens that show their number by themselves.</summary>
    private IEnumerable<(ScheduledRow Row, int Slot)> Certain() => specimens.Zip(evidence)
        .Where(each => SequenceSearch.IsDecisive(each.Second.Max(), perFrame, specimens.Length))
        .Select(each => (each.First.Row, Array.IndexOf(each.Second, each.Second.Max())));

    private Clue? EachBlock(bool isSchedule) =>
        Certain().Select(each => (each.Row.Block, each.Slot)).Distinct().Order().ToArray() is { Length: > 0 } numbers
            ? SlotWarnings.BlockNumbers(numbers, isSchedule)
            : null;
}
