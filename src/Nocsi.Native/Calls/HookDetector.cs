using System.Numerics;
using Nocsi.Simulation;

namespace Nocsi.Native;

/// <summary>A detector of the caller's own, behind <c>nocsi_hooks.detect</c>.</summary>
internal sealed unsafe class HookDetector : IBatchDetector
{
    private readonly Call call;

    public HookDetector(string name, Call call)
    {
        Exports.Require(call.Hooks.Detect, "the hook for custom detectors");
        (Name, this.call) = (name, call);
    }

    public string Name { get; }

    public void Detect(ReceivedBatch batch)
    {
        using var values = new Outputs();
        values.AddText("detector", Name);
        values.Add("received", batch.Samples, batch.Blocks, batch.Antennas, batch.Slots);
        values.Add("pilots", batch.Pilots, batch.Blocks, batch.Users, batch.Slots);
        values.Add("constellation", batch.Constellation.Points, batch.Constellation.Points.Length);
        values.AddScalar("noise_variance", batch.NoiseVariance);
        Complex* symbols = values.Allocate<Complex>("symbols", batch.Blocks, batch.Users, batch.Slots);
        void Decide() => batch.Decide(new ReadOnlySpan<Complex>(symbols, batch.Pilots.Length));
        call.Invoke(call.Hooks.Detect, values, afterwards: Decide);
    }
}
