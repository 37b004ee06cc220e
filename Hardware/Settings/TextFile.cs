using System.Text;
using SdrStack.Hardware.Files;
using SdrStack.Radio;

namespace SdrStack.Hardware.Settings;

/// <summary>A small text file and the encoding that it was saved in, so that it can be written back the same way.</summary>
internal sealed record TextFile(string Text, Encoding Encoding)
{
    /// <param name="path">The file.</param>
    /// <param name="what">What it is to the user, for messages.</param>
    /// <param name="largestBytes">No more than this is read, even from a pipe.</param>
    public static TextFile Read(string path, string what, int largestBytes = 1 << 20)
    {
        using FileStream file = InputFile.Open(path, what);
        byte[] bytes = new byte[Math.Min(file.CanSeek && file.Length > 0 ? file.Length : largestBytes, largestBytes) + 1];
        return Decode(bytes[..file.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false)], path, what, largestBytes);
    }

    public static TextFile Decode(byte[] bytes, string path, string what, int largestBytes)
    {
        if (bytes.Length > largestBytes)
            throw new BadInputException($"{path} is too large to be a {what}: the limit is {largestBytes >> 20} MiB");
        Encoding encoding = bytes switch
        {
            [0xEF, 0xBB, 0xBF, ..] => new UTF8Encoding(true),
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: true),
            [0xFF, 0xFE, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] => Encoding.BigEndianUnicode,
            [not 0, 0, ..] => new UnicodeEncoding(bigEndian: false, byteOrderMark: false),
            [0, not 0, ..] => new UnicodeEncoding(bigEndian: true, byteOrderMark: false),
            _ when System.Text.Unicode.Utf8.IsValid(bytes) => new UTF8Encoding(false),
            _ when bytes.Zip(bytes.Skip(1)).Any(pair => pair is ( >= 0x80, (byte)'\\')) =>
                throw new BadInputException($"{path} is in a legacy code page in which a backslash may be half of a letter; save it as UTF-8"),
            // Other legacy code pages agree with Latin-1 on all that JSON and numbers need, and Latin-1 writes back unchanged.
            _ => Encoding.Latin1,
        };
        return new(encoding.GetString(bytes.AsSpan(encoding.Preamble.Length)), encoding);
    }

    public void Write(string path) => OutputFile.Replace(path, [.. Encoding.Preamble, .. Encoding.GetBytes(Text)]);
}
