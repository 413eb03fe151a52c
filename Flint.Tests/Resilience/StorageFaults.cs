using System.Runtime.InteropServices;
using Flint.Streams.Sources;
using Microsoft.Data.Sqlite;

namespace Flint.Tests.Resilience;

/// <summary>What can happen to a service's files, done from outside it and without privileges. Disposing undoes each.</summary>
internal static partial class StorageFaults
{
    /// <summary>Makes every write to the journal fail.</summary>
    public static IDisposable RefuseJournalWrites(string dataDirectory)
    {
        ChangeJournal(
            dataDirectory,
            "CREATE TRIGGER broken_disk BEFORE INSERT ON journal BEGIN SELECT RAISE(ABORT, 'disk I/O error'); END");
        return new Lease(() => ChangeJournal(dataDirectory, "DROP TRIGGER broken_disk"));
    }

    /// <summary>Points a link at something that is no folder, as a lost mount would leave it.</summary>
    public static IDisposable Unmount(string link)
    {
        var folder = new DirectoryInfo(link).LinkTarget;
        File.WriteAllText($"{link}.stub", "");
        Repoint(link, $"{link}.stub");
        return new Lease(() => Repoint(link, folder));
    }

    /// <summary>Changes one bit in each state file beneath the folder.</summary>
    public static IDisposable DamageState(string folder)
    {
        var files = Directory.GetFiles(folder, "*.parquet", SearchOption.AllDirectories).ToList();
        Assert.NotEmpty(files);
        files.ForEach(FlipBit);
        return new Lease(() => files.FindAll(File.Exists).ForEach(FlipBit));
    }

    /// <returns>The number of rows changed.</returns>
    public static int ChangeJournal(string dataDirectory, string sql) =>
        InJournal(dataDirectory, sql, command => command.ExecuteNonQuery());

    public static long CountInJournal(string dataDirectory, string sql) =>
        InJournal(dataDirectory, sql, command => (long)command.ExecuteScalar());

    private static T InJournal<T>(string dataDirectory, string sql, Func<SqliteCommand, T> run)
    {
        using var connection = new SqliteConnection($"Data Source={dataDirectory}/journal.db;Pooling=false");
        connection.Open();
        using var command = new SqliteCommand(sql, connection);
        return run(command);
    }

    // In one step, so that nobody can make a folder in the link's place. File.Move would follow a link to a folder.
    private static void Repoint(string link, string target)
    {
        File.CreateSymbolicLink($"{link}.next", target);
        Assert.Equal(0, Rename($"{link}.next", link));
    }

    private static void FlipBit(string path)
    {
        var bytes = File.ReadAllBytes(path);
        bytes[bytes.Length / 3] ^= 1;
        File.WriteAllBytes(path, bytes);
    }

    [LibraryImport("libc", EntryPoint = "rename", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Rename(string from, string to);
}
