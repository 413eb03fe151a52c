namespace Flint.Streams.Cluster.Calls;

internal enum FrameKind : byte
{
    /// <summary>A piece of the request. The last is answered as a <see cref="Fetch"/> of the reply's start.</summary>
    Request,

    /// <summary>Asks for a piece of the reply, and is answered when there is one.</summary>
    Fetch,

    /// <summary>The caller needs nothing more. If the call still runs, it is cancelled.</summary>
    End,

    Received,
    Reply,

    /// <summary>The call was given up, because its caller was silent for too long.</summary>
    Forgotten,
}

/// <summary>
/// One step of a call between nodes. Remoting may drop a message and limits its size, so a call goes piece by piece, and the
/// caller repeats each step until it is answered.
/// </summary>
internal sealed record Frame(FrameKind Kind, Guid Call)
{
    public const int LargestPiece = 256 * 1024;

    public string Service { get; init; } = "";

    public int Offset { get; init; }

    /// <summary>The length of the whole request or reply.</summary>
    public int Total { get; init; }

    public ReadOnlyMemory<byte> Piece { get; init; }

    public Frame WithPieceOf(byte[] whole, int offset) => this with
    {
        Offset = offset,
        Total = whole.Length,
        Piece = whole.AsMemory(offset, Math.Min(LargestPiece, whole.Length - offset)),
    };

    public static Frame Read(BinaryReader reader) => new((FrameKind)reader.ReadByte(), new Guid(reader.ReadBytes(16)))
    {
        Service = reader.ReadString(),
        Offset = reader.ReadInt32(),
        Total = reader.ReadInt32(),
        Piece = reader.ReadBytes((int)(reader.BaseStream.Length - reader.BaseStream.Position)),
    };

    public void Write(BinaryWriter writer)
    {
        writer.Write((byte)Kind);
        writer.Write(Call.ToByteArray());
        writer.Write(Service);
        writer.Write(Offset);
        writer.Write(Total);
        writer.Write(Piece.Span);
    }
}
