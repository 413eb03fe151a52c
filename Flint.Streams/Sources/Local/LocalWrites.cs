using Flint.Sql.Errors;

namespace Flint.Streams.Sources.Local;

/// <summary>The changes that INSERT makes to a local table.</summary>
internal static class LocalWrites
{
    /// <summary>The move may be a copy between disks, so it goes to a name that readers pass over, and is then renamed.</summary>
    public static void Add(string staged, string target) => Change(target, () =>
    {
        var folder = Directory.CreateDirectory(Path.GetDirectoryName(target)!).FullName;
        var hidden = Path.Join(folder, $".{Path.GetFileName(target)}");
        File.Move(staged, hidden);
        using (var file = File.OpenHandle(hidden, FileMode.Open, FileAccess.Write))
        {
            RandomAccess.FlushToDisk(file);
        }

        File.Move(hidden, target);
    });

    public static void Remove(string path) => Change(path, () => File.Delete(path));

    private static void Change(string path, Action change)
    {
        try
        {
            change();
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new FlintException(ErrorKind.Failed, "INSERT_FAILED",
                $"'{path}' cannot be written: {fault.Message} Check the folder's permissions and the free space.", fault);
        }
    }
}
