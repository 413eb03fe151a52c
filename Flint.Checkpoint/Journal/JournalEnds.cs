using System.Buffers.Binary;
using System.IO.Hashing;
using System.Text;

namespace Flint.Checkpoint.Journal;

/// <summary>
/// Notes beside the journal how far each actor's entries reach. SQLite drops its write-ahead log from a damaged page on without a
/// word, and what is left looks whole. A note follows its entry and is not flushed, so it may lag but is never ahead.
/// </summary>
internal sealed class JournalEnds(string folder)
{
    private const int NoteBytes = sizeof(long) + sizeof(uint);

    /// <returns>Zero if there is no sound note.</returns>
    public long Read(string persistenceId)
    {
        var note = File.Exists(PathOf(persistenceId)) ? File.ReadAllBytes(PathOf(persistenceId)) : [];
        var end = note.Length == NoteBytes ? BinaryPrimitives.ReadInt64LittleEndian(note) : 0;
        return note.AsSpan().SequenceEqual(NoteOf(end)) ? end : 0;
    }

    public void Write(string persistenceId, long sequenceNr)
    {
        try
        {
            Directory.CreateDirectory(folder);
            using var file = File.OpenHandle(PathOf(persistenceId), FileMode.OpenOrCreate, FileAccess.Write, FileShare.ReadWrite);
            RandomAccess.Write(file, NoteOf(sequenceNr), 0);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            // The entry is stored, and the next one reports a disk that stays full.
        }
    }

    private static byte[] NoteOf(long sequenceNr)
    {
        var note = new byte[NoteBytes];
        BinaryPrimitives.WriteInt64LittleEndian(note, sequenceNr);
        Crc32.Hash(note.AsSpan(0, sizeof(long)), note.AsSpan(sizeof(long)));
        return note;
    }

    private string PathOf(string persistenceId) =>
        Path.Combine(folder, $"{Convert.ToHexStringLower(XxHash128.Hash(Encoding.UTF8.GetBytes(persistenceId)))}.end-v1");
}
