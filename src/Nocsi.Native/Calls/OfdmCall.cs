using Nocsi.IO;
using Nocsi.Ofdm;
using Nocsi.Results;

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
        result.WriteTo(outputs);
        outputs.AddScalar("snr_db", result.Report.SnrDb ?? double.NaN);
        outputs.AddScalar("evm", result.Report.Evm ?? double.NaN);
        outputs.AddTexts("remarks", result.Report.RemarksIn(CallerWording.Word));
        outputs.AddWarnings(result.Report.Warnings);
    }
}
