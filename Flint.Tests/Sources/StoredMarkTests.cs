using Flint.Streams.Sources.Files;
using Flint.Streams.Sources.Kafka;
using Flint.Streams.Sources.Local;
using Flint.Streams.Sources.S3;

namespace Flint.Tests.Sources;

/// <summary>Journals hold these texts, so every later release must read them as this one does.</summary>
public sealed class StoredMarkTests
{
    [Fact]
    public void A_file_mark_keeps_its_text()
    {
        const string Stored = "f1 2a-7 10 20 30 ffffffff ffffffffffffffff 1 0 4 65e11a80";
        var mark = new FileMark("2a-7", 16, 32, 48, uint.MaxValue, ulong.MaxValue, true, false, FileFate.Replaced, 1709251200);
        Assert.Equal((mark, Stored), (FileMark.Parse(Stored), mark.ToString()));
    }

    [Fact]
    public void An_object_mark_keeps_its_text()
    {
        const string Stored = "s1 1709251200 3 1709251260 \"odd tag-2\"";
        var mark = new ObjectMark("\"odd tag-2\"", 1709251200, FileFate.Removed, 1709251260);
        Assert.Equal((mark, Stored), (ObjectMark.Parse(Stored), mark.ToString()));
    }

    [Fact]
    public void A_partition_mark_keeps_its_text()
    {
        const string Stored = "k1  1 1709251200 Offsets were lost.";
        var mark = new PartitionMark("", Ended: true, 1709251200, "Offsets were lost.");
        Assert.Equal((mark, Stored), (PartitionMark.Parse(Stored), mark.ToString()));
    }
}
