using System.Collections.Immutable;
using Flint.Catalog.Indexes;
using Flint.Checkpoint.Batches;

namespace Flint.Streams.Indexes.Skipping;

/// <summary>
/// The summaries of the generations that were used last. State files never change, so nothing here can be stale, and after a
/// batch only its own file is read.
/// </summary>
internal sealed class SummaryCache(long budgetBytes)
{
    private readonly List<Entry> _leastRecentFirst = [];

    /// <param name="fetch">Gives a local copy of the state file at this place.</param>
    /// <returns>By file.</returns>
    public async Task<IReadOnlyDictionary<string, FileSummary>> ReadAsync(Build build, Func<int, Task<string>> fetch)
    {
        var state = build.Progress.State;
        var known = Find(build.Token, state) ?? new Entry(build.Token, [], ImmutableDictionary<string, FileSummary>.Empty);
        var summaries = known.Summaries;
        for (var place = known.Files.Count; place < state.Count; place++)
        {
            foreach (var (file, summary) in SummaryFiles.Read(await fetch(place)))
            {
                summaries = summary is null ? summaries.Remove(file) : summaries.SetItem(file, summary);
            }
        }

        if (state.Count > 0)
        {
            Keep(new Entry(build.Token, state, summaries));
        }

        return summaries;
    }

    private Entry? Find(string token, IReadOnlyList<StateFile> state)
    {
        lock (_leastRecentFirst)
        {
            return _leastRecentFirst.Find(
                entry => entry.Token == token && state.Take(entry.Files.Count).SequenceEqual(entry.Files));
        }
    }

    private void Keep(Entry newest)
    {
        lock (_leastRecentFirst)
        {
            _leastRecentFirst.RemoveAll(entry => entry.Token == newest.Token);
            _leastRecentFirst.Add(newest);
            while (_leastRecentFirst.Count > 1 && _leastRecentFirst.Sum(entry => entry.Bytes) > budgetBytes)
            {
                _leastRecentFirst.RemoveAt(0);
            }
        }
    }

    private sealed record Entry(string Token, IReadOnlyList<StateFile> Files, ImmutableDictionary<string, FileSummary> Summaries)
    {
        public long Bytes { get; } = Files.Sum(file => file.File.Bytes);
    }
}
