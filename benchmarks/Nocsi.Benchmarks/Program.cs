using Nocsi;
using Nocsi.Benchmarks;
using Nocsi.Kernels;

(string Name, string About, Action<Yardstick> Run)[] benchmarks =
[
    ("speed", "ml beside the yardstick, on one core", SpeedBenchmark.Run),
    ("tool", "the same through `nocsi detect` on 1 GB files, start-up included", ToolBenchmark.Run),
    ("gram", "the Gram kernel beside OpenBLAS and the processor's limits", GramBenchmark.Run),
    ("scaling", "more threads and more antennas", _ => ScalingBenchmark.Run()),
    ("reach", "other constellations, long blocks, and blocks of noise", _ => ReachBenchmark.Run()),
    ("simulation", "a whole simulated block beside the yardstick's detection, and a sweep's memory", SimulationBenchmark.Run),
    ("length", "the plot of time against block length", LengthBenchmark.Run),
    ("soft", "what LLRs cost, and how good they are", _ => SoftBenchmark.Run()),
    ("process", "whole `nocsi detect` processes, beside the build that NOCSI_BASELINE names", _ => ProcessBenchmark.Run()),
    ("fading", "ml-fading, told and learning, beside joint and ml", _ => FadingBenchmark.Run()),
    ("users", "proofs and first guesses for several users", _ => UsersBenchmark.Run()),
    ("pusch", "5G slots from grid to CRC", PuschBenchmark.Run),
    ("layers", "only the slots with many layers of `pusch`", _ => LayersBenchmark.Run()),
    ("growth", "an easy slot's time against its users, for joint, lmmse and ls", _ => LayersBenchmark.RunUsers()),
    ("cell", "schedules whose grants change in every slot, and memory against their length", _ => CellBenchmark.Run()),
    ("ldpc", "the LDPC decoder beside srsRAN and sum-product", LdpcBenchmark.Run),
];

if (args.Length == 0 || args.Any(name => benchmarks.All(benchmark => benchmark.Name != name)))
{
    Console.Error.WriteLine("From the repository's root, name one or more benchmarks:");
    foreach ((string name, string about, _) in benchmarks)
        Console.Error.WriteLine($"  {name,-12}{about}");
    return 2;
}

try
{
    using var yardstick = new Yardstick();
    Console.WriteLine($"{Environment.ProcessorCount} cores, {(int)VectorWidths.Widest}-bit vectors, .NET {Environment.Version}");
    foreach (string name in args)
        benchmarks.Single(benchmark => benchmark.Name == name).Run(yardstick);
    return 0;
}
catch (InvalidInputException error)
{
    Console.Error.WriteLine(error.Message);
    return 2;
}
