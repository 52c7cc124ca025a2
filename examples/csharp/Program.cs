// Sends QPSK to 100 antennas over unknown channels, and detects it from one pilot per block.
using System.Numerics;
using Nocsi;

const int Blocks = 1000, Antennas = 100, Slots = 20;
const double SnrDb = -9;

var random = new Random(1);
Constellation qpsk = Constellation.Qpsk;
var sent = new Complex[Blocks * Slots];
var samples = new List<Complex>();
for (int block = 0; block < Blocks; block++)
{
    for (int slot = 0; slot < Slots; slot++)
        sent[block * Slots + slot] = slot == Slots - 1 ? qpsk.Corner : qpsk.Points[random.Next(4)];
    for (int antenna = 0; antenna < Antennas; antenna++)
    {
        Complex channel = Gaussian();
        foreach (Complex symbol in sent.AsSpan(block * Slots, Slots))
            samples.Add(channel * symbol + Math.Pow(10, -SnrDb / 20) * Gaussian());
    }
}

foreach (DetectorKind kind in (DetectorKind[])[DetectorKind.Ml, DetectorKind.MmseIterative])
{
    var detector = new Detector(qpsk, Pilots.Last(qpsk, Slots), new DetectorOptions { Kind = kind });
    DetectionResult result = detector.Detect(samples.ToArray(), Antennas);

    double errors = sent.Zip(result.Symbols.ToArray()).Count(pair => pair.First != pair.Second);
    double errorRate = errors / (Blocks * (Slots - 1));
    Console.WriteLine($"{kind}: {result.Proven.Count(true)} of {Blocks} blocks proven, symbol error rate {errorRate:F4}");
}

Complex Gaussian() => Complex.FromPolarCoordinates(Math.Sqrt(-Math.Log(1 - random.NextDouble())), Math.Tau * random.NextDouble());
