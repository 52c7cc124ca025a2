using System.CommandLine;
using System.Numerics;
using Nocsi.Grids;
using Nocsi.IO;

namespace Nocsi.Cli;

/// <summary>The grids that a <c>detect --grid</c> command line names, in batches, with the arrays that go with them.</summary>
internal sealed class GridInput
{
    private readonly DetectInput files;
    private readonly DetectOptions options;
    private readonly ParseResult parsed;
    private readonly Terminal terminal;
    private readonly CancellationToken cancellation;
    private readonly ArrayReader grids, pilots;
    private readonly bool[] empty;
    private readonly GridPilots? shared;
    private readonly int users, symbols, subcarriers;
    private Complex[] samples = [], pilotValues = [];
    private int count;

    public GridInput(
        DetectInput files, DetectOptions options, ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        (this.files, this.options, this.parsed, this.terminal, this.cancellation) =
            (files, options, parsed, terminal, cancellation);
        AxisOrder? order = parsed.GetValue(options.Axes);
        StoredArray array = files.File.ChooseReceived(parsed.GetValue(options.Variable), order);
        grids = files.Own(array.OpenGrids(order, parsed.GetValue(options.Input.Antennas)));
        terminal.SayAll(files.File.Notes);
        terminal.Say($"Reading {array} as {grids.Order}.");
        (users, symbols, subcarriers) = (parsed.GetValue(options.Shared.Users) ?? 1, grids.ItemShape[1], grids.ItemShape[2]);
        empty = ReadEmpty();
        pilots = OpenPilots();

        // The result's shape depends on the block with the most data, so pilots that change are read once through.
        GridPilots first = ReadPilots(1);
        int dataElements = first.DataElements;
        shared = pilots.Count > 1 ? null : first;
        for (; pilots.Position < pilots.Count; cancellation.ThrowIfCancellationRequested())
            dataElements = Math.Max(dataElements, ReadPilots(1).DataElements);
        pilots.Position = 0;
        Shape = new BlockShape(grids.Count, users, grids.ItemShape[0], symbols * subcarriers, dataElements)
        {
            Grid = (symbols, subcarriers),
        };
    }

    public BlockShape Shape { get; }

    /// <summary>Reads up to this many grids, and returns their pilots. Null at the end.</summary>
    public GridPilots? Read(int most)
    {
        samples = samples.Length < most * grids.ItemLength ? new Complex[most * grids.ItemLength] : samples;
        count = grids.Read(samples);
        if (grids.Position == 0)
            throw new InvalidInputException("The input holds no whole grid. Check its shape and --axes.");
        for (int at = parsed.GetValue(options.Mirror) ? 0 : samples.Length; at < samples.Length; at++)
            samples[at] = Complex.Conjugate(samples[at]);
        return count == 0 ? null : shared ?? ReadPilots(count);
    }

    /// <summary>Detects the grids that were read last.</summary>
    public GridResult Detect(GridDetector detector, GridResult? reuse)
    {
        try
        {
            return detector.Detect(samples.AsSpan(0, count * grids.ItemLength), Shape.Antennas, default, reuse, cancellation);
        }
        catch (InvalidInputException error)
        {
            throw error.CountedFrom(grids.Position - count);
        }
    }

    public GridKnowledge ReadNoise()
    {
        NoiseChoice? choice = parsed.GetValue(options.Noise);
        double? variance = parsed.GetValue(options.NoiseVariance);
        if (choice is { IsWhite: true } && variance is null)
            throw new InvalidInputException("With --grid the noise is learned. For white noise, also give --noise-variance.");
        NoiseModel? noise = choice?.Path is { } path ? NoiseChoice.Read(files.OpenOther(path), Shape.Antennas, terminal) : null;
        return noise is not null && noise.Offset.ContainsAnyExcept(Complex.Zero)
            ? throw new InvalidInputException(
                "A grid has no DC offset that is the same at every element. Mark the DC subcarrier empty.")
            : new GridKnowledge { NoiseVariance = variance, NoiseCovariance = noise?.Covariance() };
    }

    /// <summary>Opens the symbols sent: whole grids, or only their data elements.</summary>
    public ArrayReader OpenSent(StoredArray array)
    {
        WantedAxis[] outer = [new(AxisOrder.Block, grids.Count, Optional: grids.Count == 1), UserAxis(users == 1)];
        WantedAxis[] whole = [.. outer, .. GridAxes()], data = [.. outer, new("data_element", Shape.DataSlots)];
        return array.Open(!array.FittingOrders(whole).Any() && array.FittingOrders(data).Any() ? data : whole);
    }

    private WantedAxis UserAxis(bool optional) => new("user", users, optional);

    private WantedAxis[] GridAxes() => [new(AxisOrder.Symbol, symbols), new(AxisOrder.Subcarrier, subcarriers)];

    private StoredArray? Find(Option<string?> option, string name) =>
        parsed.GetValue(option) is { } path ? files.OpenOther(path).Choose(name) : files.File.Find(name);

    /// <summary>A square grid fits both ways round. Then it lies as the samples do.</summary>
    private ArrayReader Open(StoredArray array, WantedAxis[] axes)
    {
        static bool SymbolFirst(AxisOrder order) =>
            order.Names.First(name => name is AxisOrder.Symbol or AxisOrder.Subcarrier) == AxisOrder.Symbol;
        AxisOrder? order =
            array.OrdersLike(grids.Order, axes).OrderBy(order => SymbolFirst(order) != SymbolFirst(grids.Order)).FirstOrDefault();
        return files.Own(order is null ? array.Open(axes) : array.Open(order, axes));
    }

    private ArrayReader OpenPilots()
    {
        StoredArray array = Find(options.Pilots, "pilots") ?? throw new InvalidInputException(
            "A grid needs pilots [symbol, subcarrier], with zero at data. Add the array 'pilots', or give --pilots FILE.");
        WantedAxis[] Axes(int? count) =>
            [new(AxisOrder.Block, grids.Count, Optional: true), new("user", count, count == 1), .. GridAxes()];
        if (!array.FittingOrders(Axes(users)).Any() && Enumerable.Range(2, Limits.Users - 1).FirstOrDefault(
            count => array.FittingOrders(Axes(count)).Any()) is > 0 and var fitting)
        {
            throw new InvalidInputException(
                $"{array.Subject} has the shape of pilots for {fitting} users. Give --users {fitting}.");
        }

        ArrayReader reader = Open(array, Axes(users));
        terminal.Say($"Taking the pilots from {array} as {reader.Order}.");
        return reader;
    }

    private bool[] ReadEmpty()
    {
        if (Find(options.Empty, "empty") is not { } array)
            return [];
        ArrayReader reader = Open(array, [UserAxis(optional: true), .. GridAxes()]);
        terminal.Say($"Taking the empty elements from {array} as {reader.Order}.");
        Complex[] marks = reader.ReadAll();
        return marks.All(mark => mark == Complex.Zero || mark == Complex.One)
            ? [.. marks.Select(mark => mark == Complex.One)]
            : throw new InvalidInputException(
                $"{array.Subject} holds more than 0 and 1. Give true where an element carries nothing.");
    }

    private GridPilots ReadPilots(int blocks)
    {
        (long first, int length) = (pilots.Position, blocks * pilots.ItemLength);
        pilotValues = pilotValues.Length < length ? new Complex[length] : pilotValues;
        if (pilots.Read(pilotValues.AsSpan(0, length)) < blocks)
        {
            throw new InvalidInputException(
                $"The pilots are for {pilots.Count} blocks, but the input has more. Give a set for each.");
        }

        try
        {
            return new GridPilots(pilotValues.AsSpan(0, length), symbols, subcarriers, users, empty);
        }
        catch (InvalidInputException error) when (pilots.Count > 1 && error.Block is null)
        {
            throw new InvalidInputException($"Block {first} (counting from 0): {error.Advice}", error);
        }
    }
}
