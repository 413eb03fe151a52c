using System.Buffers;
using Flint.LocalStore.Mappings;
using Lucene.Net.Index;
using Lucene.Net.Store;
using Lucene.Net.Util;
using Directory = System.IO.Directory;

namespace Flint.LocalStore.Storage;

/// <summary>
/// The open files of a shard. The log is what makes a write durable. Lucene is committed only when the log has grown large,
/// so a small shard lives in memory and is replayed when it is opened. Only one thread may use it at a time.
/// </summary>
internal sealed class ShardEngine : IDisposable
{
    private const string NextSequenceNumberKey = "next_seq_no";
    private const int MaxRecentBytes = 32 * 1024 * 1024;
    private const int BookkeepingBytes = 160;
    private const double WriterBufferMegabytes = 64;
    private const double CachedSegmentMegabytes = 2;
    private const double CacheMegabytes = 8;

    private readonly RecordLog _log;
    private readonly IndexWriter _writer;
    private readonly LuceneLayout _layout = new();

    // The revisions that _reader does not show yet.
    private readonly Dictionary<string, Revision> _recent = [];
    private readonly List<Revision> _unlogged = [];
    private long _recentBytes;
    private DirectoryReader _reader;
    private RevisionFinder _finder;

    public ShardEngine(string folder, Mapping mapping)
    {
        Directory.CreateDirectory(folder);
        _log = RecordLog.Open(LogPath(folder), out var records);
        try
        {
            // A log that starts with the first write holds everything, and Lucene cannot recover from a torn first commit.
            var whole = records.Count > 0 && Revision.ReadAll(records[0]).First().SequenceNumber == 0;
            _writer = OpenWriter(Path.Combine(folder, "lucene"), discard: whole);
            NextSequenceNumber = _writer.CommitData.TryGetValue(NextSequenceNumberKey, out var next) ? long.Parse(next) : 0;
            var logged = records.SelectMany(Revision.ReadAll);
            foreach (var revision in logged.SkipWhile(committed => committed.SequenceNumber < NextSequenceNumber))
            {
                var parsed = revision.IsTombstone ? null : DocumentParser.ParseAccepted(mapping, revision.Source);
                Index(revision.Id, revision, parsed, replaces: true);
            }

            _reader = DirectoryReader.Open(_writer, applyAllDeletes: true);
            _finder = new RevisionFinder(_reader);
        }
        catch
        {
            _writer?.Rollback();
            _log.Dispose();
            throw;
        }
    }

    public long NextSequenceNumber { get; private set; }

    public long LogBytes => _log.Length;

    public static bool Exists(string folder) => File.Exists(LogPath(folder));

    /// <summary>The newest revision of a document, refreshed or not.</summary>
    public Revision? Find(string id) => _recent.GetValueOrDefault(id) ?? _finder.Find(id);

    /// <summary>Applies a write, which is not durable before <see cref="Log"/>.</summary>
    public void Put(string id, Revision revision, ParsedDocument? parsed, bool replaces)
    {
        Index(id, revision, parsed, replaces);
        _recent[id] = revision;
        _recentBytes += revision.Bytes.Count + BookkeepingBytes;
        _unlogged.Add(revision);
    }

    /// <returns>Whether there was anything to log.</returns>
    public bool Log()
    {
        if (_unlogged.Count == 0)
        {
            return false;
        }

        var record = ArrayPool<byte>.Shared.Rent(_unlogged.Sum(revision => revision.Bytes.Count));
        var length = 0;
        foreach (var revision in _unlogged)
        {
            revision.Bytes.CopyTo(record, length);
            length += revision.Bytes.Count;
        }

        _log.Append(record.AsMemory(0, length));
        ArrayPool<byte>.Shared.Return(record);
        _unlogged.Clear();
        if (_recentBytes > MaxRecentBytes)
        {
            Reopen();
        }

        return true;
    }

    /// <summary>A view of every write so far.</summary>
    public ShardSnapshot Snapshot()
    {
        if (_recent.Count > 0)
        {
            Reopen();
        }

        return new ShardSnapshot(_reader);
    }

    /// <summary>Makes Lucene durable, less the tombstones up to a time in epoch milliseconds, and empties the log.</summary>
    public void Commit(long forgetTombstonesUpTo)
    {
        _writer.DeleteDocuments(LuceneLayout.TombstonesUpTo(forgetTombstonesUpTo));
        _writer.SetCommitData(new Dictionary<string, string> { [NextSequenceNumberKey] = NextSequenceNumber.ToString() });
        _writer.Commit();
        _log.Clear();
        Reopen();
    }

    /// <summary>Drops what Lucene has not committed, which the log still has. Snapshots stay readable.</summary>
    public void Dispose()
    {
        _log.Dispose();
        _layout.Dispose();
        _reader.DecRef();
        _writer.Rollback();
    }

    private static string LogPath(string folder) => Path.Combine(folder, "writes.log");

    private static IndexWriter OpenWriter(string folder, bool discard)
    {
        if (discard && Directory.Exists(folder))
        {
            Directory.Delete(folder, recursive: true);
        }

        // Neither directory holds a resource, and disposing the cache would only write out what is meant to be dropped.
        var files = new SimpleFSDirectory(Directory.CreateDirectory(folder), NoLockFactory.GetNoLockFactory());
        var configuration = new IndexWriterConfig(LuceneVersion.LUCENE_48, LuceneLayout.Analyzer)
        {
            RAMBufferSizeMB = WriterBufferMegabytes,
            UseCompoundFile = false,
        };
        return new IndexWriter(new NRTCachingDirectory(files, CachedSegmentMegabytes, CacheMegabytes), configuration);
    }

    private void Index(string id, Revision revision, ParsedDocument? parsed, bool replaces)
    {
        _writer.UpdateDocuments(replaces ? new Term(LuceneLayout.IdField, id) : null, _layout.Entries(id, revision, parsed));
        NextSequenceNumber = revision.SequenceNumber + 1;
    }

    private void Reopen()
    {
        var previous = _reader;
        _reader = DirectoryReader.Open(_writer, applyAllDeletes: true);
        _finder = new RevisionFinder(_reader);
        _recent.Clear();
        _recentBytes = 0;
        previous.DecRef();
    }
}
