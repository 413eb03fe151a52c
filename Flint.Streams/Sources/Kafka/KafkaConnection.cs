using Confluent.Kafka;
using Flint.Sql.Errors;

namespace Flint.Streams.Sources.Kafka;

/// <summary>
/// One table's Kafka client, made at first use. Its calls block in native code, so each gets a thread, and the client is
/// destroyed only when the last has returned.
/// </summary>
internal sealed class KafkaConnection(IReadOnlyDictionary<string, string> settings) : IDisposable
{
    private readonly Lock _gate = new();
    private readonly Lock _polling = new();
    private IConsumer<byte[]?, ArraySegment<byte>>? _consumer;
    private IAdminClient? _admin;
    private Error? _lastError;
    private int _calls;
    private bool _disposed;

    public static Task<T> OnThread<T>(Func<T> call) =>
        Task.Factory.StartNew(call, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    /// <summary>Only one caller polls at a time, or one would take the other's records.</summary>
    public Task ConsumeAsync(Action<IConsumer<byte[]?, ArraySegment<byte>>> call) => RunAsync(() => OnThread(() =>
    {
        lock (_polling)
        {
            call(_consumer!);
            return true;
        }
    }));

    public Task CommitAsync(List<TopicPartitionOffset> offsets) => RunAsync(() => OnThread(() =>
    {
        _consumer!.Commit(offsets);
        return offsets;
    }));

    public Task<T> AdministerAsync<T>(Func<IAdminClient, Task<T>> call, CancellationToken cancellation) =>
        RunAsync(() => call(_admin!)).WaitAsync(cancellation);

    public void Dispose()
    {
        lock (_gate)
        {
            _disposed = true;
            CloseIfIdle();
        }
    }

    private async Task<T> RunAsync<T>(Func<Task<T>> call)
    {
        lock (_gate)
        {
            ObjectDisposedException.ThrowIf(_disposed, this);
            _consumer ??= KafkaClientSettings.Build(
                new ConsumerBuilder<byte[]?, ArraySegment<byte>>(settings).SetErrorHandler(Remember));
            _admin ??= new DependentAdminClientBuilder(_consumer.Handle).Build();
            _calls++;
        }

        try
        {
            return await call();
        }
        catch (KafkaException fault)
        {
            throw Explain(fault);
        }
        finally
        {
            lock (_gate)
            {
                _calls--;
                CloseIfIdle();
            }
        }
    }

    private void Remember(IConsumer<byte[]?, ArraySegment<byte>> consumer, Error error) =>
        _lastError = error.Code == ErrorCode.Local_AllBrokersDown ? _lastError : error;

    private FlintException Explain(KafkaException fault)
    {
        CollectErrors();
        var cause = Interlocked.Exchange(ref _lastError, null) ?? fault.Error;
        var (kind, code, remedy) = cause.Code switch
        {
            ErrorCode.TopicAuthorizationFailed or ErrorCode.ClusterAuthorizationFailed =>
                (ErrorKind.Forbidden, "KAFKA_ACCESS_DENIED", "Allow the user to describe and read the topics."),
            ErrorCode.Local_Authentication or ErrorCode.SaslAuthenticationFailed or ErrorCode.Local_Ssl =>
                (ErrorKind.Unavailable, "KAFKA_UNAVAILABLE", "Check the kafka.sasl.* and kafka.ssl.* options."),
            _ => (ErrorKind.Unavailable, "KAFKA_UNAVAILABLE", "Check the addresses, kafka.security.protocol and the network."),
        };
        return new(kind, code, $"Kafka at {settings["bootstrap.servers"]} failed: {cause.Reason.TrimEnd('.')}. {remedy}", fault);
    }

    /// <summary>A request only says that it timed out. Why the connection failed waits in the consumer's queue.</summary>
    private void CollectErrors()
    {
        if (!_polling.TryEnter())
        {
            return;
        }

        try
        {
            _consumer!.Consume(TimeSpan.Zero);
        }
        catch (KafkaException queued)
        {
            _lastError ??= queued.Error;
        }
        finally
        {
            _polling.Exit();
        }
    }

    private void CloseIfIdle()
    {
        if (_disposed && _calls == 0 && _consumer is { } consumer)
        {
            var admin = _admin;
            (_consumer, _admin) = (null, null);

            // Closing waits for the client's threads, and this may be one of them.
            _ = Task.Run(() =>
            {
                admin?.Dispose();
                consumer.Dispose();
            });
        }
    }
}
