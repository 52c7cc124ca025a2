using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Grids;
using Nocsi.Kernels;
using Nocsi.Nr;

namespace Nocsi.Simulation;

/// <summary>Coded 5G slots, and the receivers that decode their transport blocks.</summary>
internal sealed class SlotLink : Link
{
    private readonly SlotModel model;
    private readonly SlotSource source;
    private readonly bool soft;
    private readonly Complex[] covariance;
    private readonly (GridMethod Method, SlotDecoder Decoder, GridKnowledge? Told)[] receivers;
    private readonly RowOutcome[] rows;

    public SlotLink(SlotModel model, long seed, GridMethod[] methods, bool soft)
    {
        (this.model, source, this.soft) = (model, new SlotSource(model, seed), soft);
        bool needsCovariance =
            model.InterfererDb is not null && methods.Any(method => method is GridMethod.Lmmse or GridMethod.PerfectCsi);
        covariance = new Complex[needsCovariance ? model.Antennas * model.Antennas : 0];
        (int antennas, int symbols, int subcarriers, _) = model.Shape;
        var grid = new GridBounds(symbols, subcarriers, model.Grants.GridFirstPrb);
        rows = [.. model.Grants.Grants.Select(_ => new RowOutcome())];
        BeginRows(block: 0);
        receivers = Array.ConvertAll(methods, method =>
        {
            var decoder = new SlotDecoder(new(model.Grants.SubcarrierSpacing, antennas, grid, method) { Detail = RowDetail.Llr });
            decoder.Prepare(rows);
            return (method, decoder, Knowledge(method));
        });
    }

    public override int Capacity => 1;

    public override void Draw(long first, int count)
    {
        source.Draw(first);
        BeginRows(first);
        if (covariance.Length > 0)
            source.FindCovariance(covariance);
    }

    public override Tally Score(int detector, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        (GridMethod method, SlotDecoder decoder, GridKnowledge? told) = receivers[detector];
        decoder.Cancellation = cancellation;
        decoder.Decode(source.Received, rows, told, method == GridMethod.PerfectCsi ? source.Channel : default);
        int lost = 0;
        for (int grant = 0; grant < model.Grants.Grants.Count; grant++)
            lost += rows[grant].CrcOk && rows[grant].TransportBlock.StartsWith(source.TransportBlock(grant)) ? 0 : 1;

        // While decoding, the joint receiver stops as soon as the CRCs pass, and otherwise learns from the code.
        if (soft && method == GridMethod.Joint)
            decoder.Detect(source.Received, rows);
        (int wrongSymbols, int wrongBits, Moments information) = CountUncoded();
        return new Tally
        {
            SymbolErrors = Moments.OfCount(wrongSymbols),
            BitErrors = Moments.OfCount(wrongBits),
            BlockErrors = lost,
            TransportErrors = Moments.OfCount(lost),
            Unproven = 1,
            Information = information,
        };
    }

    private void BeginRows(long block)
    {
        for (int grant = 0; grant < rows.Length; grant++)
            rows[grant].Begin(model.Grants.RowOf(block, grant), model.Antennas, RowDetail.Llr);
    }

    private GridKnowledge? Knowledge(GridMethod method)
    {
        var noise = new GridKnowledge { NoiseVariance = model.NoiseVariance, NoiseCovariance = covariance };
        GridShape shape = model.Shape;
        return (method, model.Channel) switch
        {
            (GridMethod.Joint or GridMethod.Ls, _) => null,
            (GridMethod.PerfectCsi, _) => noise,
            (GridMethod.Lmmse, TdlChannel line) => Statistics(line.Profile, line.DopplerHz),
            (GridMethod.Lmmse, FlatChannel) => Statistics(DelayProfile.Flat, dopplerHz: 0),

            // The spreads of a user's own model are not known here, so they are learned.
            (GridMethod.Lmmse, _) => noise with { Powers = [1] },
            _ => throw new UnreachableException($"What {method} is told is not defined."),
        };

        GridKnowledge Statistics(DelayProfile profile, double dopplerHz) => noise with
        {
            DelayProfile =
                [.. profile.Delays.Select((delay, tap) => new ChannelTap(delay * shape.Spacing, profile.Powers[tap]))],
            Doppler = dopplerHz * shape.SymbolDuration,
            Powers = [1],
        };
    }

    /// <summary>A symbol is wrong when the sign of any of its LLRs is.</summary>
    [MethodImpl(Jit.Hot)]
    private (int WrongSymbols, int WrongBits, Moments Information) CountUncoded()
    {
        (int wrongSymbols, int wrongBits, var information) = (0, 0, new InformationSum());
        for (int grant = 0; grant < model.Grants.Grants.Count; grant++)
        {
            (int layers, int elements) = (model.Grants.Grants[grant].Layers, model.Grants.Grants[grant].DataElements);
            ReadOnlySpan<byte> sent = source.CodedBits(grant);
            for (int layer = 0; layer < layers; layer++)
            {
                ReadOnlySpan<float> llr = rows[grant].Llr(layer);
                for (int element = 0; element < elements; element++)
                {
                    int before = wrongBits;
                    for (int at = element; at < llr.Length; at += elements)
                    {
                        wrongBits += (llr[at] > 0 ? 1 : 0) ^ sent[at * layers + layer];
                        if (soft)
                            information.Add(llr[at], sent[at * layers + layer]);
                    }

                    information.EndSymbol();
                    wrongSymbols += wrongBits > before ? 1 : 0;
                }
            }
        }

        return (wrongSymbols, wrongBits, soft ? information.Mean : default);
    }
}
