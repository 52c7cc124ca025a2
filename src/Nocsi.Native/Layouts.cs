using System.Numerics;

namespace Nocsi.Native;

// The types of include/nocsi.h, field for field. C code assigns the fields.
#pragma warning disable CS0649

internal enum Status
{
    Ok,
    Failed,
    InvalidInput,
    Cancelled,
    OutOfMemory,
    FileFailed,
}

internal unsafe struct Error
{
    public const int Capacity = 512;

    public fixed byte Message[Capacity];
}

internal unsafe struct Options
{
    public int InterfaceVersion, Slots, Users, Threads;
    public byte* Modulation;
    public Complex* Points;
    public byte* Detector;
    public double* NoiseVariance;
    public long MaxWork;
    public int PointCount, Soft;
}

internal unsafe struct Description
{
    public Complex* Points, DefaultPilots;
    public int PointCount, BitsPerSymbol, CountsLayers;
}

internal unsafe struct Blocks
{
    public void* Samples;
    public Complex* Pilots;
    public int* Cancel;
    public long Count, FirstBlock;
    public int Antennas, DoublePrecision, PilotsPerBlock;
}

internal unsafe struct Hooks
{
    public int* Cancel;
    public delegate* unmanaged<void*, Value*, int> Detect, Progress;
    public void* Context;
}

internal unsafe struct Results
{
    public Complex* Symbols;
    public int* Indices;
    public sbyte* Bits;
    public float* Llr;
    public Complex* Channel;
    public double* Objective, UpperBound, NoiseVariance;
    public bool* Proven;
    public long* Nodes, NodesPerLayer;
    public int DataSlots;
}
