using System.Buffers;
using System.Collections.Concurrent;
using System.Collections.Immutable;
using System.Text.Encodings.Web;
using System.Text.Json;
using Flint.Engine.Scans;
using Flint.OpenSearch.Scans;
using Flint.OpenSearch.Tables.Rows;
using Flint.Sql.Types;
using Flint.Streams.Runtime;

namespace Flint.Streams.Sources.OpenSearch;

/// <summary>The rows of one scan as JSON lines, in a scratch file for each partition, so that memory stays flat.</summary>
internal sealed class RowSpool(ScratchFolder folder, IReadOnlyList<Column> columns) : IDisposable
{
    private static readonly Dictionary<string, string> FormatOptions = new()
    {
        ["timestampFormat"] = "epoch_micros",
        ["columnNameOfCorruptRecord"] = "",
    };

    private readonly ConcurrentDictionary<int, (IByteSource Bytes, long Length)> _parts = [];

    public ReadFindings Findings { get; } = new();

    /// <summary>The size of each part, in the order of the splits that <see cref="Open"/> gives.</summary>
    public IEnumerable<long> Lengths => Parts.Select(part => part.Length);

    private IEnumerable<(IByteSource Bytes, long Length)> Parts => _parts.OrderBy(part => part.Key).Select(part => part.Value);

    public IHitSink Add(int partition, HitDecoder decoder)
    {
        var path = folder.NewPath();
        return new PartFile(path, decoder, length => _parts[partition] = (new FileByteSource(path), length));
    }

    /// <summary>Stands for rows of which only the number is wanted. They take no space.</summary>
    public void AddEmptyRows(long count) => _parts[0] = (new EmptyRows(count), count * EmptyRows.Row.Length);

    public ScanInput Open(string name, int firstSplitId) => new(
        TableFormat.Parse("json", FormatOptions, columns),
        [
            .. Parts.Select((part, place) => new ScanSplit(
                firstSplitId + place, name, 0, part.Length, part.Bytes, ImmutableDictionary<string, string?>.Empty)),
        ]);

    public void Dispose()
    {
        foreach (var (bytes, _) in _parts.Values)
        {
            (bytes as IDisposable)?.Dispose();
        }

        folder.Dispose();
    }

    private sealed class PartFile(string path, HitDecoder decoder, Action<long> closed) : IHitSink
    {
        private static readonly JsonWriterOptions Lines =
            new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping, SkipValidation = true };

        private readonly FileStream _file = File.Create(path, bufferSize: 1 << 16);
        private readonly ArrayBufferWriter<byte> _line = new();
        private Utf8JsonWriter? _row;

        public void Add(JsonElement hit)
        {
            _row ??= new Utf8JsonWriter(_line, Lines);
            decoder.Write(hit, _row);
            _row.Flush();
            _file.Write(_line.WrittenSpan);
            _file.WriteByte((byte)'\n');
            _line.ResetWrittenCount();
            _row.Reset();
        }

        public void Dispose()
        {
            var length = _file.Position;
            _row?.Dispose();
            _file.Dispose();
            closed(length);
        }
    }

    private sealed class EmptyRows(long count) : IByteSource
    {
        private static readonly byte[] Block = [.. Enumerable.Repeat("{}\n"u8.ToArray(), 1 << 14).SelectMany(row => row)];

        public static ReadOnlySpan<byte> Row => "{}\n"u8;

        public string? LocalPath => null;

        public int Read(long offset, Span<byte> into)
        {
            var rest = Block.AsSpan((int)(offset % Row.Length));
            var length = (int)Math.Clamp((count * Row.Length) - offset, 0, Math.Min(into.Length, rest.Length));
            rest[..length].CopyTo(into);
            return length;
        }
    }
}
