using Flint.Engine.Decoding;
using Flint.Engine.Formats.Csv;
using Flint.Engine.Formats.Json;
using Flint.Engine.Formats.Text;
using Flint.Engine.Formats.Values;
using Flint.Engine.Input;
using Flint.Engine.Native;

namespace Flint.Engine.Scans;

/// <summary>One thread's share of a scan: it takes blocks or messages, and fills chunks with their rows.</summary>
internal sealed unsafe class ScanWorker : IDisposable
{
    private readonly ScanRun _run;
    private readonly RowBuilder _rows;
    private readonly RecordDecoder _decoder;
    private readonly JsonRowReader _envelopes;
    private readonly Block _block = new();
    private JsonBuffer? _envelope;
    private ScanPiece? _piece;

    public ScanWorker(ScanRun run)
    {
        _run = run;
        _rows = new RowBuilder(run.Scan.Columns, run.Scan.Input, run.Tally);
        _envelopes = new JsonRowReader(_rows, [], _rows.OtherColumns, ValueParser.Standard);
        _decoder = _rows.Format.Kind switch
        {
            FormatKind.Json => new JsonDecoder(_rows),
            FormatKind.Csv => new CsvDecoder(_rows),
            _ => new TextDecoder(_rows),
        };
    }

    /// <summary>Fills a chunk with rows of one split. An empty chunk tells DuckDB that this thread is done.</summary>
    public void Fill(nint chunk)
    {
        try
        {
            _rows.Start(chunk);
            while (_rows.Row == 0 && Advance())
            {
                if (_rows.Row == 0)
                {
                    _rows.Report();
                    _run.Scan.Session.Cancellation.ThrowIfCancellationRequested();
                }
            }

            _rows.Finish(chunk);
        }
        finally
        {
            _rows.HandOver();
        }
    }

    public void Dispose()
    {
        _decoder.Dispose();
        _block.Dispose();
        _envelope?.Dispose();
    }

    private bool Advance()
    {
        if (_decoder.HasMore)
        {
            _decoder.Decode();
            return true;
        }

        _piece = _piece is { HasEnded: false } ? _piece : _run.NextPiece();
        if (_piece is null)
        {
            return false;
        }

        _rows.Split = _piece.Split;
        if (_piece.Split.Messages is { } messages)
        {
            var (first, end) = _piece.TakeMessages(DuckDb.ChunkCapacity);
            _run.Tally.AddInput(end - first);
            for (var index = first; index < end; index++)
            {
                DecodeMessage(messages[index]);
            }
        }
        else
        {
            ReadBlock(_piece);
        }

        return true;
    }

    private void ReadBlock(ScanPiece piece)
    {
        var hasBlock = piece.TryRead(_block, out var opensSplit);
        if (opensSplit && piece.Layout.Header?.Remark is { } remark)
        {
            _rows.Remark("header", -1, remark);
        }

        if (hasBlock && _block.Problem is { } problem)
        {
            _rows.Reject(_block.Position, _block.Bytes, problem);
        }
        else if (hasBlock)
        {
            _rows.CheckEncoding(_block.Bytes);
            _decoder.Start(_block, piece.Layout);
        }
    }

    private void DecodeMessage(Message message)
    {
        var value = message.Value.Span;
        var problem = message.Fault;
        if (problem is null && !value.IsEmpty)
        {
            _block.Load(TextEncodings.ToUtf8(value, _rows.Format.Encoding));
            _rows.CheckEncoding(_block.Bytes);
            problem = _decoder.DecodeMessage(_block);
        }

        if (problem is not null && !_rows.Tolerates(message.Position, value, problem))
        {
            return;
        }

        if (_rows.OtherColumns.Length > 0 && _piece!.Split.UnpackEnvelope is { } unpack)
        {
            _envelope ??= new();
            unpack(message, _envelope.Restart());
            _block.Load(_envelope.Written);
            _rows.CheckEncoding(_block.Bytes);
            _envelopes.ReadRow(_block.Start);
        }

        _rows.Keep(message.Position, value);
    }
}
