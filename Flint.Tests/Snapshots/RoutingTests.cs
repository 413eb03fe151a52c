using System.Text;
using Flint.OpenSearch.Snapshots;
using FsCheck;
using FsCheck.Xunit;

namespace Flint.Tests.Snapshots;

public sealed class RoutingTests
{
    [Fact]
    public void Documents_go_where_real_servers_put_them()
    {
        var vectors = Recorded.Read("routing.json");
        Assert.Equal(217, vectors.Count);
        Assert.All(vectors, vector =>
        {
            var routing = new ShardRouting(
                (int)vector["number_of_shards"], (int?)vector["number_of_routing_shards"], (int?)vector["routing_partition_size"]
                    ?? 1);
            var (id, key) = ((string)vector["id"], (string)vector["routing"]);
            Assert.Equal((int)vector["routing_num_shards"], routing.RoutingShards);
            Assert.Equal(
                (int)vector["shard"], key is null ? routing.ShardOf(Encoding.UTF8.GetBytes(id)) : routing.ShardOf(id, key));
        });
    }

    [Property(Replay = "1,3")]
    public void A_list_of_shards_reads_back_as_it_was_written(NonEmptyArray<byte> numbers)
    {
        var shards = numbers.Get.Select(number => (int)number).Distinct().Order().ToList();
        Assert.Equal(shards, ShardList.Parse(ShardList.Format(shards), 256));
    }
}
