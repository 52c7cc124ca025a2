using Nocsi.Baselines;
using Nocsi.Differential;
using Nocsi.Exact;
using Nocsi.Fading;
using Nocsi.Grids;
using Nocsi.Kernels;
using Nocsi.MultiUser;
using Nocsi.Soft;
using static Nocsi.DetectorKind;

namespace Nocsi;

/// <summary>Every detector, with the factory of its worker. A new one is a worker class, a kind and a row.</summary>
internal static class DetectorTable
{
    public static IBlockWorker CreateWorker(
        DetectorKind kind, Constellation constellation, int slots, int users, DetectorOptions options)
    {
        Row row = Rows(VectorBits(options.Width, slots)).Single(row => row.Info.Kind == kind);
        return row.Create(new Plan(kind, constellation, slots, users, options));
    }

    /// <summary>The kernels that walk along rows need a row of complex doubles to fill a vector.</summary>
    public static int VectorBits(VectorWidth width, int slots) => Math.Min((int)width, slots * 128);

    public static Row[] Rows(int vectorBits)
    {
        // One function for each width, so that only the types of the width in use are loaded.
        static Row[] Wide() => Rows<Simd512<float>, Simd512<double>>();
        static Row[] Middle() => Rows<Simd256<float>, Simd256<double>>();
        static Row[] Narrow() => Rows<Simd128<float>, Simd128<double>>();
        return vectorBits >= 512 ? Wide() : vectorBits >= 256 ? Middle() : Narrow();
    }

    private static Row[] Rows<TSingle, TDouble>()
        where TSingle : unmanaged, ISimd<TSingle, float>
        where TDouble : unmanaged, ISimd<TDouble, double>
    {
        Row[] rows =
        [
            new(new(Ml, "ml", Limits.Users) { IsExact = true }, OrSeveralUsers(Search)),
            new(new(Sphere, "sphere", 1) { IsExact = true, CountsLayers = true }, Paper),
            new(new(Tsa, "tsa", 1) { IsExact = true, CountsLayers = true }, Paper),
            new(new(Exhaustive, "exhaustive", Limits.Users) { IsExact = true, CountsLayers = true }, OrSeveralUsers(Paper)),
            new(new(Fast, "fast", Limits.Users), OrSeveralUsers(Search)),
            new(new(Ls, "ls", Limits.Users) { IsPilotOnly = true, Method = GridMethod.Ls }, Baseline),
            new(new(Mmse, "mmse", Limits.Users) { IsPilotOnly = true, Method = GridMethod.Lmmse, NameOnSlots = "lmmse" },
                Baseline),
            new(new(LsIterative, "ls-iterative", Limits.Users), plan => WithSoft(plan, Baseline(plan))),
            new(new(MmseIterative, "mmse-iterative", Limits.Users), plan => WithSoft(plan, Baseline(plan))),
            new(new(MlIterative, "ml-iterative", Limits.Users), Cancelling),
            new(new(Joint, "joint", Limits.Users) { NeedsEveryAntenna = true, Method = GridMethod.Joint }, plan =>
                new JointWorker(plan.Constellation, plan.Slots, plan.Users, plan.Options)),
            new(new(MlFading, "ml-fading", 1) { IsExact = true, KnowsSteps = true }, plan =>
                new FadingWorker<TSingle, TDouble>(plan.Constellation, plan.Slots, plan.Options)),
            new(new(Dpsk, "dpsk", 1) { KnowsSteps = true }, plan =>
                new DpskWorker<TDouble>(plan.Constellation, plan.Slots, plan.Options)),
        ];
        return Array.ConvertAll(rows, row => row with { Create = plan => WithSteps(plan, row.Info, row.Create(plan)) });

        static IBlockWorker WithSteps(Plan plan, DetectorInfo info, IBlockWorker decider) => plan.Options.Differential
            ? new DifferentialWorker<TDouble>(decider, plan.Constellation, plan.Slots, plan.Options.Soft && !info.KnowsSteps)
            : decider;

        static Func<Plan, IBlockWorker> OrSeveralUsers(Func<Plan, IBlockWorker> oneUser) => plan => plan.Users == 1
            ? oneUser(plan)
            : WithSoft(plan, new SpanWorker<TDouble>(plan.Kind, plan.Constellation, plan.Slots, plan.Users, plan.Options));

        static IBlockWorker Search(Plan plan) => WithSoft(
            plan, new MlWorker<TSingle, TDouble>(plan.Constellation, plan.Slots, plan.Options, guessOnly: plan.Kind == Fast));

        static IBlockWorker Paper(Plan plan) =>
            WithSoft(plan, new PaperWorker<TDouble>(plan.Kind, plan.Constellation, plan.Slots, plan.Options));

        static IBlockWorker Baseline(Plan plan) =>
            new BaselineWorker<TSingle, TDouble>(plan.Kind, plan.Constellation, plan.Slots, plan.Users, plan.Options);

        static IBlockWorker Cancelling(Plan plan) =>
            WithSoft(plan, new CancellingWorker<TDouble>(plan.Constellation, plan.Slots, plan.Users, plan.Options));

        static IBlockWorker WithSoft(Plan plan, IBlockWorker decider) => plan.Options.Soft
            ? new SoftWorker<TDouble>(decider, plan.Constellation, plan.Slots, plan.Users, plan.Options.NoiseVariance)
            : decider;
    }

    public sealed record Row(DetectorInfo Info, Func<Plan, IBlockWorker> Create);

    /// <summary>What a worker is made for.</summary>
    public sealed record Plan(DetectorKind Kind, Constellation Constellation, int Slots, int Users, DetectorOptions Options);
}
