using System.Buffers.Binary;
using System.Diagnostics.CodeAnalysis;
using System.Formats.Asn1;
using System.Security.Cryptography;
using System.Text;

namespace Flint.OpenSearch.Client;

/// <summary>Reads JKS, in which users of opensearch-hadoop keep their certificates. .NET has no reader for it.</summary>
[SuppressMessage("Security", "CA5350", Justification = "The format prescribes SHA-1.")]
internal sealed class JavaKeyStore(byte[] bytes)
{
    private const int PrivateKeyEntry = 1;
    private const int DigestBytes = SHA1.HashSizeInBytes;

    private int _position = Mark.Length;

    /// <summary>The magic number, and version 2.</summary>
    public static ReadOnlySpan<byte> Mark => [0xFE, 0xED, 0xFE, 0xED, 0, 0, 0, 2];

    /// <summary>Each private key with its chain, and then the trusted certificates.</summary>
    /// <param name="password">As in Java, null reads the certificates unchecked, and no key.</param>
    public string ToPem(string? password)
    {
        var secret = Encoding.BigEndianUnicode.GetBytes(password ?? "");
        List<string> identities = [], trusted = [];
        for (var entries = ReadInteger(); entries > 0; entries--)
        {
            var hasKey = ReadInteger() == PrivateKeyEntry;
            SkipText(); // The alias.
            Read(sizeof(long)); // The time of creation.
            if (hasKey && Read(ReadInteger()) is var key && password is not null)
            {
                identities.Add(PemEncoding.WriteString("PRIVATE KEY", Decrypt(key, secret)));
            }

            for (var certificates = hasKey ? ReadInteger() : 1; certificates > 0; certificates--)
            {
                SkipText(); // The certificate's type, which is X.509.
                (hasKey ? identities : trusted).Add(PemEncoding.WriteString("CERTIFICATE", Read(ReadInteger())));
            }
        }

        if (password is not null)
        {
            Verify([.. secret, .. "Mighty Aphrodite"u8, .. bytes.AsSpan(0, _position)], Read(DigestBytes));
        }

        return string.Join('\n', identities.Concat(trusted));
    }

    // A salt, the key under a stream of repeated digests, and a digest of the plain key.
    private static byte[] Decrypt(byte[] encryptedKeyInfo, byte[] secret)
    {
        var fields = new AsnReader(encryptedKeyInfo, AsnEncodingRules.BER).ReadSequence();
        fields.ReadSequence();
        var sealedKey = fields.ReadOctetString();
        var key = sealedKey[DigestBytes..^DigestBytes];
        var digest = sealedKey[..DigestBytes];
        for (var place = 0; place < key.Length; place++)
        {
            digest = place % DigestBytes == 0 ? SHA1.HashData([.. secret, .. digest]) : digest;
            key[place] ^= digest[place % DigestBytes];
        }

        Verify([.. secret, .. key], sealedKey[^DigestBytes..]);
        return key;
    }

    private static void Verify(byte[] content, byte[] digest)
    {
        if (!SHA1.HashData(content).SequenceEqual(digest))
        {
            throw new CryptographicException("The password may be incorrect, or the key store is damaged.");
        }
    }

    private int ReadInteger() => BinaryPrimitives.ReadInt32BigEndian(Read(sizeof(int)));

    private void SkipText() => Read(BinaryPrimitives.ReadUInt16BigEndian(Read(sizeof(ushort))));

    private byte[] Read(int count)
    {
        if (count < 0 || count > bytes.Length - _position)
        {
            throw new CryptographicException("The key store is damaged: it ends too soon.");
        }

        _position += count;
        return bytes[(_position - count).._position];
    }
}
