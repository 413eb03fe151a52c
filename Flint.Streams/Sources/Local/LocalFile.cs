using System.ComponentModel;
using System.Runtime.InteropServices;
using System.Text;

namespace Flint.Streams.Sources.Local;

/// <summary>What the file system says of a regular file.</summary>
/// <param name="Identity">
/// Survives renames and reboots: the inode and birth time on Linux, the creation time elsewhere. It only says where to look, and
/// the content has the last word.
/// </param>
/// <param name="Changed">Moves with every write, also one that sets <paramref name="Modified"/> back.</param>
internal sealed record LocalFile(string Path, string Identity, long Size, DateTimeOffset Modified, long Changed)
{
    private const int WorkingDirectory = -100;
    private const int NoFollow = 0x100;
    private const uint BasicFields = 0x7ff;
    private const uint BirthField = 0x800;
    private const int TypeBits = 0xf000;
    private const int RegularType = 0x8000;
    private const int LinkType = 0xa000;

    private static bool s_hasStatx = OperatingSystem.IsLinux();

    /// <summary>The path is a symbolic link, and the rest is said of its target.</summary>
    public bool IsLink { get; private init; }

    /// <summary>How many hard links it has, or 0 if that is not known.</summary>
    public uint Names { get; private init; }

    /// <summary>Null if there is nothing at the path, or something else, such as a pipe that would block its reader.</summary>
    public static LocalFile? At(string path)
    {
        if (s_hasStatx)
        {
            try
            {
                return FromStatx(path, isLink: false);
            }
            catch (Exception fault) when (fault is EntryPointNotFoundException or DllNotFoundException)
            {
                s_hasStatx = false;
            }
        }

        return FromFileInfo(path);
    }

    private static LocalFile? FromFileInfo(string path)
    {
        var entry = new FileInfo(path);
        var file = entry.LinkTarget is null ? entry : entry.ResolveLinkTarget(returnFinalTarget: true) as FileInfo;
        return file is { Exists: true }
            ? new(path, $"{file.CreationTimeUtc.Ticks:x}", file.Length, file.LastWriteTimeUtc, 0) { IsLink = file != entry }
            : null;
    }

    private static LocalFile? FromStatx(string path, bool isLink)
    {
        var flags = isLink ? 0 : NoFollow;
        if (Statx(WorkingDirectory, Encoding.UTF8.GetBytes(path + '\0'), flags, BasicFields | BirthField, out var status) != 0)
        {
            var error = Marshal.GetLastPInvokeError();
            return (SystemError)error switch
            {
                SystemError.NoEntry or SystemError.NotADirectory or SystemError.LinkLoop => null,
                SystemError.NotPermitted or SystemError.NotImplemented => throw new EntryPointNotFoundException(),
                _ => throw new IOException($"'{path}': {new Win32Exception(error).Message}"),
            };
        }

        if ((status.Mode & TypeBits) != RegularType)
        {
            return (status.Mode & TypeBits) == LinkType && !isLink ? FromStatx(path, isLink: true) : null;
        }

        var birth = (status.Fields & BirthField) == 0 ? 0 : status.Birth.Ticks;
        var modified = DateTimeOffset.UnixEpoch.AddTicks(status.Modified.Ticks);
        return new(path, $"{status.Inode:x}-{birth:x}", status.Size, modified, status.Changed.Ticks)
        {
            IsLink = isLink,
            Names = status.Names,
        };
    }

    [DllImport("libc", EntryPoint = "statx", SetLastError = true)]
    private static extern int Statx(int directory, byte[] path, int flags, uint fields, out Status status);

    private enum SystemError
    {
        NotPermitted = 1,
        NoEntry = 2,
        NotADirectory = 20,
        NotImplemented = 38,
        LinkLoop = 40,
    }

    /// <summary>Linux's <c>struct statx</c>, which is laid out alike on every processor.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 256)]
    private readonly struct Status
    {
        [FieldOffset(0)] public readonly uint Fields;
        [FieldOffset(16)] public readonly uint Names;
        [FieldOffset(28)] public readonly ushort Mode;
        [FieldOffset(32)] public readonly ulong Inode;
        [FieldOffset(40)] public readonly long Size;
        [FieldOffset(80)] public readonly Timestamp Birth;
        [FieldOffset(96)] public readonly Timestamp Changed;
        [FieldOffset(112)] public readonly Timestamp Modified;
    }

    [StructLayout(LayoutKind.Sequential)]
    private readonly record struct Timestamp(long Seconds, uint Nanoseconds)
    {
        public long Ticks => (Seconds * TimeSpan.TicksPerSecond) + (Nanoseconds / TimeSpan.NanosecondsPerTick);
    }
}
