using System.IO.Hashing;
using System.Text.RegularExpressions;
using Flint.Sql.Errors;

namespace Flint.Checkpoint.Storage;

/// <summary>A checkpoint file as the journal names it.</summary>
internal sealed record StoredFile(string Name, long Bytes, ulong Checksum);

/// <summary>The files of one generation of an index. What it hands back is what was stored, or it fails.</summary>
/// <param name="epoch">The owner's epoch. It is part of each new name, so two owners never write the same file.</param>
internal sealed partial class CheckpointFolder(ICheckpointStore store, string location, long epoch)
{
    private const int NewestFormat = 1;

    /// <summary>How each file looked when its content was last known to be right.</summary>
    private readonly Dictionary<string, (long Bytes, DateTime Written)> _verified = [];

    /// <param name="kind">The end of the name. It says what the file holds, and in which version of the format.</param>
    public Task<StoredFile> AddAsync(string localFile, string kind, CancellationToken cancellation) =>
        PutAsync($"{epoch}-{Guid.NewGuid():N}.{kind}", localFile, cancellation);

    public async Task<string> FetchAsync(StoredFile file, CancellationToken cancellation)
    {
        if (int.TryParse(FormatVersion().Match(file.Name).ValueSpan, out var format) && format > NewestFormat)
        {
            throw new FlintException(ErrorKind.Failed, "CHECKPOINT_TOO_NEW",
                $"A newer release wrote the checkpoint file '{file.Name}' in '{location}'. Run that release or a later one.");
        }

        var path = await store.FetchAsync(file.Name, cancellation) ?? throw Damaged(file, "is missing");
        var look = LookOf(path);
        if (_verified.GetValueOrDefault(file.Name) != look && await ChecksumAsync(path, cancellation) != file.Checksum)
        {
            throw Damaged(file, "is damaged");
        }

        _verified[file.Name] = look;
        return path;
    }

    public async Task CopyAsync(StoredFile file, CheckpointFolder target, string scratchFile, CancellationToken cancellation)
    {
        File.Copy(await FetchAsync(file, cancellation), scratchFile);
        await target.PutAsync(file.Name, scratchFile, cancellation);
    }

    /// <summary>Deletes what the journal no longer names. Files of a later owner stay: this one may have been deposed.</summary>
    public async Task KeepOnlyAsync(IEnumerable<StoredFile> needed, CancellationToken cancellation)
    {
        var names = await store.ListAsync(cancellation);
        foreach (var name in names.Except(needed.Select(file => file.Name)).Where(IsOfThisOrEarlierOwner))
        {
            await RemoveAsync(name, cancellation);
        }
    }

    /// <summary>Only for a file that no journal entry can name.</summary>
    public Task RemoveAsync(StoredFile file, CancellationToken cancellation) => RemoveAsync(file.Name, cancellation);

    /// <summary>Only for a kind that no journal entry can name. Files of a later owner stay.</summary>
    public async Task RemoveKindAsync(string kind, CancellationToken cancellation)
    {
        var names = (await store.ListAsync(cancellation)).Where(IsOfThisOrEarlierOwner);
        foreach (var name in names.Where(name => name.EndsWith($".{kind}", StringComparison.Ordinal)))
        {
            await RemoveAsync(name, cancellation);
        }
    }

    public async Task<bool> HoldsAsync(string name, CancellationToken cancellation) =>
        (await store.ListAsync(cancellation)).Contains(name);

    /// <summary>Whether two locations lead to one folder, as through a link or another name of a bucket's host.</summary>
    public async Task<bool> IsSameAsAsync(CheckpointFolder other, string scratchFile, CancellationToken cancellation)
    {
        await File.WriteAllBytesAsync(scratchFile, [0], cancellation);
        var probe = await AddAsync(scratchFile, "probe", cancellation);
        var isSame = await other.HoldsAsync(probe.Name, cancellation);
        await store.DeleteAsync(probe.Name, cancellation);
        return isSame;
    }

    public Task DeleteAsync(CancellationToken cancellation) => store.DeleteAllAsync(cancellation);

    private async Task<StoredFile> PutAsync(string name, string localFile, CancellationToken cancellation)
    {
        var file = new StoredFile(name, new FileInfo(localFile).Length, await ChecksumAsync(localFile, cancellation));
        var look = LookOf(localFile);
        try
        {
            await store.PutAsync(name, localFile, cancellation);
        }
        catch (IOException fault) when (!fault.Message.Contains(location, StringComparison.Ordinal))
        {
            // The system's message for a move does not say which of the two disks is at fault.
            throw new IOException($"{fault.Message.TrimEnd('.')}, in the checkpoint '{location}'.", fault);
        }

        _verified[name] = look;
        return file;
    }

    private async Task RemoveAsync(string name, CancellationToken cancellation)
    {
        await store.DeleteAsync(name, cancellation);
        _verified.Remove(name);
    }

    private bool IsOfThisOrEarlierOwner(string name) => long.TryParse(name.Split('-')[0], out var writer) && writer <= epoch;

    private static (long Bytes, DateTime Written) LookOf(string path)
    {
        var file = new FileInfo(path);
        return (file.Length, file.LastWriteTimeUtc);
    }

    private static async Task<ulong> ChecksumAsync(string path, CancellationToken cancellation)
    {
        var hash = new XxHash3();
        await using var content = File.OpenRead(path);
        await hash.AppendAsync(content, cancellation);
        return hash.GetCurrentHashAsUInt64();
    }

    private FlintException Damaged(StoredFile file, string fault) => new(ErrorKind.Failed, "CHECKPOINT_DAMAGED",
        $"The checkpoint file '{file.Name}' in '{location}' {fault}. Restore it, or rebuild the index with REFRESH ... FULL.");

    [GeneratedRegex(@"(?<=-v)\d+(?=\.\w+$)")]
    private static partial Regex FormatVersion();
}
