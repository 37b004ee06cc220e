using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace SdrStack.Radio.Simd;

/// <summary>A zeroed array that starts on a cache line, so that no whole vector in it straddles two.</summary>
internal readonly struct Aligned<T>
    where T : unmanaged
{
    private const int Line = 64;

    private readonly T[] _array;
    private readonly int _start, _length;

    public Aligned(int length)
    {
        (_array, _length) = (GC.AllocateArray<T>(length + (Line / Unsafe.SizeOf<T>()), pinned: true), length);
        _start = (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(_array, 0) & (Line - 1)) / Unsafe.SizeOf<T>();
    }

    public Span<T> Span => _array.AsSpan(_start, _length);

    public ref T First => ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(_array), _start);
}
