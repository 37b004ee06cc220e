using System.Runtime.InteropServices;

namespace SdrStack.Radio.Rings;

/// <summary>A ring's two counters, each written by one thread and kept off the other's cache lines.</summary>
[StructLayout(LayoutKind.Explicit, Size = 384)]
internal struct Cursors
{
    [FieldOffset(128)]
    public long Written;

    [FieldOffset(256)]
    public long Read;
}
