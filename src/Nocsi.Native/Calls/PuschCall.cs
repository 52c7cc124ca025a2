using Nocsi.Grids;
using Nocsi.IO;
using Nocsi.Results;

namespace Nocsi.Native;

/// <summary><c>nocsi_decode_pusch</c>.</summary>
internal static class PuschCall
{
    public static void Decode(Call call)
    {
        (Inputs inputs, Outputs outputs) = (call.Inputs, call.Outputs);
        InputArray<Complex32> grid = inputs.Required<Complex32>("grid", "block", "antenna", "symbol", "subcarrier");
        PuschConfiguration grants = ReadGrants(inputs) ?? throw new InvalidInputException("pusch is missing. Give a grant file.");
        GridMethod method = GridCall.ReadMethod(inputs);
        var receiver = new PuschReceiver(grants, grid.Shape[1], grid.Shape[2], grid.Shape[3], method, call.Threads());
        long first = inputs.Long("first_block", least: 0) ?? 0;
        inputs.RefuseRest();

        PuschResult result = receiver.Decode(grid.Values.Span, first, reuse: null, call.Cancellation);
        result.WriteTo(outputs);
        outputs.AddWarnings(result.Warnings);
    }

    /// <summary>From the file that <c>pusch</c> names or the text in <c>pusch_text</c>, with the slot's keys laid over.</summary>
    public static PuschConfiguration? ReadGrants(Inputs inputs)
    {
        PuschConfiguration? given = inputs.Text("pusch") is { } path ? GrantFile.Load(path)
            : inputs.Text("pusch_text") is { } text ? GrantFile.Parse(text)
            : null;
        return given is null ? null : new PuschConfiguration(
            inputs.Whole("subcarrier_spacing") ?? given.SubcarrierSpacing, inputs.Whole("slot", least: 0) ?? given.Slot,
            given.Grants, inputs.Whole("slot_step", least: 0) ?? given.SlotStep);
    }
}
