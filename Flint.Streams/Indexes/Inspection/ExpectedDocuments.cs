using System.IO.Hashing;
using System.Text;
using System.Text.Json;
using Flint.OpenSearch.Scans;
using Flint.Streams.Batches.Documents;
using Flint.Streams.Runtime;

namespace Flint.Streams.Indexes.Inspection;

/// <summary>The ids that differ between an index and what it should hold.</summary>
internal sealed record Comparison(
    long Matching, IReadOnlyList<string> Missing, IReadOnlyList<string> Extra, IReadOnlyList<string> Different)
{
    public IEnumerable<string> Examples() =>
        from kind in new[] { (Name: "Missing", Ids: Missing), (Name: "Extra", Ids: Extra), (Name: "Different", Ids: Different) }
        where kind.Ids.Count > 0
        select $"{kind.Name} documents: {string.Join(", ", kind.Ids.Take(10))}{(kind.Ids.Count > 10 ? " and more" : "")}.";
}

/// <summary>A fingerprint of each document that an evaluation gives.</summary>
internal sealed class ExpectedDocuments : IDocumentTarget, IDocumentSink
{
    private const ulong Absent = 0;

    // Which of several files or partitions wrote an id last is not on record, so the last write of each is accepted.
    private readonly Dictionary<string, List<Candidate>> _candidates = [];

    public Task<T> ReceiveAsync<T>(Func<IDocumentSink, CancellationToken, T> evaluate, CancellationToken cancellation)
    {
        _candidates.Clear();
        return EngineThread.RunAsync(() => evaluate(this, cancellation));
    }

    public void Write(ReadOnlySpan<byte> id, long version, ReadOnlySpan<byte> document, long origin) =>
        Add(id, new Candidate(RowKey.Position(origin).Split, version, Fingerprint(document)));

    public void Delete(ReadOnlySpan<byte> id, long version, long origin) =>
        Add(id, new Candidate(RowKey.Position(origin).Split, version, Absent));

    public async Task<Comparison> CompareAsync(IAsyncEnumerable<Hit> index)
    {
        var matching = 0L;
        List<string> extra = [], different = [];
        await foreach (var hit in index)
        {
            var fingerprint = Fingerprint(hit.Source.Span);
            if (!_candidates.Remove(hit.Id, out var candidates)
                || candidates.TrueForAll(candidate => candidate.Fingerprint == Absent))
            {
                extra.Add(hit.Id);
            }
            else if (candidates.Exists(candidate => candidate.Fingerprint == fingerprint))
            {
                matching++;
            }
            else
            {
                different.Add(hit.Id);
            }
        }

        var missing = _candidates.Where(unseen => unseen.Value.TrueForAll(candidate => candidate.Fingerprint != Absent));
        return new Comparison(matching, [.. missing.Select(unseen => unseen.Key)], extra, different);
    }

    private void Add(ReadOnlySpan<byte> id, Candidate candidate)
    {
        var key = Encoding.UTF8.GetString(id);
        if (!_candidates.TryGetValue(key, out var candidates))
        {
            _candidates[key] = [candidate];
        }
        else if (!candidates.Exists(other => other.Split == candidate.Split && other.Version > candidate.Version))
        {
            candidates.RemoveAll(other => other.Split == candidate.Split && other.Version < candidate.Version);
            candidates.Add(candidate);
        }
    }

    // Fractions count to nine digits, because a sum of them depends on the order of adding.
    private static ulong Fingerprint(ReadOnlySpan<byte> document)
    {
        var hash = new XxHash3();
        var json = new Utf8JsonReader(document, new JsonReaderOptions { MaxDepth = 1000 });
        while (json.Read())
        {
            var isFraction = json.TokenType == JsonTokenType.Number && json.ValueSpan.ContainsAny(".eE"u8);
            hash.Append([(byte)json.TokenType]);
            hash.Append(isFraction ? Encoding.UTF8.GetBytes(json.GetDouble().ToString("G9")) : json.ValueSpan);
        }

        return hash.GetCurrentHashAsUInt64() | 1;
    }

    private readonly record struct Candidate(int Split, long Version, ulong Fingerprint);
}
