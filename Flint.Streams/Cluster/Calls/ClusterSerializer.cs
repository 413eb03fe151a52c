using System.Runtime.Serialization;
using System.Text;
using Akka.Actor;
using Akka.Configuration;
using Akka.Serialization;
using Flint.Streams.Cluster.Placement;

namespace Flint.Streams.Cluster.Calls;

/// <summary>Every message of Flint's that crosses nodes. All else travels inside frames.</summary>
internal sealed class ClusterSerializer(ExtendedActorSystem system) : SerializerWithStringManifest(system)
{
    public static readonly Type[] Messages = [typeof(Frame), typeof(Locate), typeof(Located)];

    public override int Identifier => 8471;

    public override string Manifest(object o) => o switch
    {
        Locate => "locate/1",
        Located => "located/1",
        _ => "frame/1",
    };

    public override byte[] ToBinary(object obj) => obj switch
    {
        Locate locate => Encoding.UTF8.GetBytes(locate.Key),
        Located located => Encoding.UTF8.GetBytes(located.Node),
        _ => Write((Frame)obj),
    };

    public override object FromBinary(byte[] bytes, string manifest) => manifest switch
    {
        "locate/1" => new Locate(Encoding.UTF8.GetString(bytes)),
        "located/1" => new Located(Encoding.UTF8.GetString(bytes)),
        "frame/1" => Read(bytes),
        _ => throw new SerializationException($"A node of a newer release sent '{manifest}'."),
    };

    private static byte[] Write(Frame frame)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        frame.Write(writer);
        return bytes.ToArray();
    }

    private static Frame Read(byte[] bytes)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes));
        return Frame.Read(reader);
    }
}

/// <summary>Takes the place of Akka's fallback serializer, which would build whatever type a message names.</summary>
internal sealed class RefusingSerializer(ExtendedActorSystem system) : Serializer(system)
{
    /// <summary>Akka passes the settings of the serializer that this one replaces.</summary>
    public RefusingSerializer(ExtendedActorSystem system, Config _)
        : this(system)
    {
    }

    public override int Identifier => 1;

    public override bool IncludeManifest => false;

    public override byte[] ToBinary(object obj) => throw new SerializationException($"{obj.GetType()} cannot cross nodes.");

    public override object FromBinary(byte[] bytes, Type type) =>
        throw new SerializationException("A message that names its own types was refused.");
}
