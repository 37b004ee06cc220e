using System.Formats.Tar;
using System.IO.Compression;
using SdrStack.Radio;

namespace SdrStack.Hardware.Files;

internal static class Compression
{
    /// <summary>Gives a file as it is, or if it is compressed, closes it and gives its content. A zip archive becomes a tar archive.</summary>
    public static FileStream Undo(FileStream file, string name, CancellationToken stop)
    {
        try
        {
            file.Position = 0;
            return InputFile.ReadAt(file, 0, 6) switch
            {
                [0x1F, 0x8B, 8, ..] => ScratchFile.Replace(file, new GZipStream(file, CompressionMode.Decompress), name, stop),
                [(byte)'P', (byte)'K', 3, 4, ..] => ScratchFile.Replace(file, name, tar => Repack(file, tar, name, stop)),
                [0xFD, (byte)'7', (byte)'z', (byte)'X', (byte)'Z', 0] => throw new BadInputException($"'{name}' is compressed with xz; pipe it in, as in: xzcat FILE | sdrstack decode -"),
                _ => file,
            };
        }
        catch (Exception error) when (error is InvalidDataException or NotSupportedException or ArgumentException)
        {
            throw new BadInputException($"'{name}' is compressed, but cannot be unpacked: {error.Message}", error);
        }
    }

    private static void Repack(FileStream file, FileStream tar, string name, CancellationToken stop)
    {
        using ZipArchive zip = new(file);
        using TarWriter writer = new(tar, leaveOpen: true);
        using FileStream content = ScratchFile.Create();
        foreach (ZipArchiveEntry entry in zip.Entries.Where(entry => entry.Length > 0))
        {
            if (entry.Length > ScratchFile.LargestBytes - tar.Length)
                throw ScratchFile.TooLarge(name);
            content.SetLength(0);
            using (Stream packed = entry.Open())
                ScratchFile.Copy(packed, content, name, stop);
            content.Position = 0;
            writer.WriteEntry(new PaxTarEntry(TarEntryType.RegularFile, entry.FullName.Replace('\\', '/')) { DataStream = content });
        }
    }
}
