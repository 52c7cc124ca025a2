using Nocsi.IO;
using Nocsi.Ofdm;

namespace Nocsi.Native;

/// <summary><c>nocsi_receive_ofdm</c>.</summary>
internal static class OfdmCall
{
    public static void Receive(Call call)
    {
        Inputs inputs = call.Inputs;
        InputArray<Complex32> samples = inputs.Required<Complex32>("samples", "antenna", "time");
        OfdmFrame frame = FrameFile.Load(
            inputs.Text("frame") ?? throw new InvalidInputException("frame is missing. Give its name or its file."));
        var receiver = new OfdmReceiver(frame, inputs.Constellation(), new OfdmOptions
        {
            Users = inputs.Whole("users") ?? 1,
            PayloadSymbols = inputs.Whole("ofdm_symbols"),
            BlockLength = inputs.Whole("block_length"),
            Mirror = inputs.Flag("mirror"),
            LearnNoise = inputs.EstimatesNoise() ?? true,
            Detector = call.DetectorOptions() with { Noise = inputs.Noise() },
        });
        inputs.RefuseRest();
        Write(receiver.Receive(samples.Values, samples.Shape[0], call.Cancellation), call.Outputs);
    }

    private static void Write(OfdmResult result, Outputs outputs)
    {
        DetectionResult found = result.Detection;
        (int blocks, int users) = (found.Blocks, found.Users);
        outputs.Add("symbols", found.Symbols, blocks, users, found.Slots);
        outputs.Add("indices", found.Indices, blocks, users, found.Slots);
        outputs.Add("bits", found.Bits, blocks, users, found.DataSlots, found.BitsPerSymbol);
        if (!found.Llr.IsEmpty)
            outputs.Add("llr", found.Llr, blocks, users, found.DataSlots, found.BitsPerSymbol);
        outputs.Add("channel", found.Channel, blocks, users, found.Antennas);
        outputs.Add("objective", found.Objective, blocks);
        outputs.Add("upper_bound", found.UpperBound, blocks);
        outputs.Add("noise_variance", found.NoiseVariance, blocks);
        outputs.Add("proven", found.Proven, blocks);
        outputs.Add("nodes", found.Nodes, blocks);
        if (!found.NodesPerLayer.IsEmpty)
            outputs.Add("nodes_per_layer", found.NodesPerLayer, blocks, found.Slots);
        outputs.Add("combined", result.Combined, blocks, users, found.Slots);
        outputs.Add("subcarrier", result.Subcarrier, blocks);
        outputs.Add("burst", result.Burst, blocks);
        outputs.Add("burst_start", result.BurstStart, blocks);
        outputs.Add("first_symbol", result.FirstSymbol, blocks);
        outputs.Add("frequency_offset", result.FrequencyOffset, blocks);
        outputs.AddScalar("snr_db", result.Report.SnrDb ?? double.NaN);
        outputs.AddScalar("evm", result.Report.Evm ?? double.NaN);
        outputs.AddTexts("remarks", result.Report.RemarksIn(CallerWording.Word));
        outputs.AddWarnings(result.Report.Warnings);
    }
}
