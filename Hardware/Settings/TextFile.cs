using System.Text;
using SdrStack.Hardware.Files;
using SdrStack.Radio;

namespace SdrStack.Hardware.Settings;

/// <summary>A small text file and the encoding that it was saved in, so that it can be written back the same way.</summary>
internal sealed record TextFile(string Text, Encoding Encoding)
{
    private const int LargestBytes = 64 << 20;

    /// <param name="path">The file.</param>
    /// <param name="what">What it is to the user, for messages.</param>
    public static TextFile Read(string path, string what)
    {
        using FileStream file = InputFile.Open(path, what);
        if (file.CanSeek && file.Length > LargestBytes)
            throw new BadInputException($"{path} is too large to be a {what}");
        using MemoryStream copy = new();
        file.CopyTo(copy);
        byte[] bytes = copy.ToArray();
        Encoding encoding = bytes switch
        {
            [0xEF, 0xBB, 0xBF, ..] => new UTF8Encoding(true),
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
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

    public void Write(string path)
    {
        using OutputFile file = new(path);
        file.Stream.Write([.. Encoding.Preamble, .. Encoding.GetBytes(Text)]);
        file.Commit();
    }
}
