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
        var layers = FindLayers(build.Token, state);
        var summaries = layers is [.., var last] ? last.Summaries : ImmutableDictionary<string, FileSummary>.Empty;
        while (layers.Count < state.Count)
        {
            foreach (var (file, summary) in SummaryFiles.Read(await fetch(layers.Count)))
            {
                summaries = summary is null ? summaries.Remove(file) : summaries.SetItem(file, summary);
            }

            layers.Add(new Layer(state[layers.Count], summaries));
        }

        if (layers.Count > 0)
        {
            Keep(new Entry(build.Token, layers));
        }

        return summaries;
    }

    // A merge replaces only the newest files, so the layers before those still hold.
    private List<Layer> FindLayers(string token, IReadOnlyList<StateFile> state)
    {
        lock (_leastRecentFirst)
        {
            var known = _leastRecentFirst.Find(entry => entry.Token == token)?.Layers ?? [];
            return [.. known.TakeWhile((layer, place) => layer.File == state.ElementAtOrDefault(place))];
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

    /// <param name="Summaries">As this file and those before it give them.</param>
    private sealed record Layer(StateFile File, ImmutableDictionary<string, FileSummary> Summaries);

    private sealed record Entry(string Token, IReadOnlyList<Layer> Layers)
    {
        public long Bytes { get; } = Layers.Sum(layer => layer.File.File.Bytes);
    }
}
