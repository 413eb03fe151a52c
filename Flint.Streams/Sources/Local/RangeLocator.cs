using Flint.Checkpoint.Input;
using Flint.Sql.Errors;
using Flint.Streams.Sources.Files;

namespace Flint.Streams.Sources.Local;

/// <summary>Finds the bytes of planned ranges, wherever rotation has taken them since.</summary>
internal sealed class RangeLocator(FileSelection selection, CancellationToken cancellation)
{
    private readonly UnlistedFiles _neighbours = new(_ => false);
    private readonly Lazy<ILookup<string, LocalFile>> _table =
        new(() => LocalListing.List(selection, new Notices(), cancellation).ToLookup(file => file.Identity));

    public (LocalFile File, Likeness Likeness) Find(InputRange range)
    {
        var planned = KnownFile.Of(range);
        foreach (var file in Candidates(planned))
        {
            var likeness = planned.Compare(file);
            if (likeness != Likeness.None)
            {
                return (file, likeness);
            }
        }

        throw new FlintException(ErrorKind.Failed, ITableSource.InputLost,
            $"Bytes {range.Start} to {range.End} of '{range.Name}' were to be read, but it was removed or overwritten. " +
            "Put it back, or rebuild the index from the files that remain.");
    }

    private IEnumerable<LocalFile> Candidates(KnownFile planned)
    {
        if (LocalFile.At(planned.Path) is { } inPlace)
        {
            yield return inPlace;
        }

        var copies = _neighbours.In(planned.Folder).Where(file => KnownFile.StemsOf(file.Path).Contains(planned.Stem));
        foreach (var file in _neighbours.WithIdentityOf(planned).Concat(copies))
        {
            yield return file;
        }

        foreach (var file in _table.Value[planned.Mark.Identity])
        {
            yield return file;
        }
    }
}
