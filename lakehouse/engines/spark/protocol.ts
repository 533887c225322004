import protobuf from 'protobufjs';

/** The fields of Spark Connect's messages that we use, with the numbers that its protocol gives them. */
const { root } = protobuf.parse(`
  syntax = "proto3";
  message User { string id = 1; }
  message Pair { string key = 1; optional string value = 2; }
  message Ignored {}

  message ExecutePlan { string session = 1; User user = 2; Plan plan = 3; }
  message Plan { Relation root = 1; Command command = 2; }
  message Relation { Read read = 2; Sql sql = 10; Held held = 37; }
  message Sql { string query = 1; }
  message Result { ArrowBatch batch = 2; Started started = 8; Holding checkpointed = 19; }
  message ArrowBatch { bytes data = 2; }

  message Read { Source source = 2; bool streaming = 3; }
  message Source { string format = 1; map<string, string> options = 3; }
  message Command { View view = 3; StartStream start = 6; StreamCommand stream = 7; Checkpoint checkpoint = 14; Holding free = 15; }
  message Checkpoint { Relation input = 1; bool local = 2; bool eager = 3; }
  message Holding { Held held = 1; }
  message Held { string id = 1; }
  message View { Relation input = 1; string name = 2; }
  message StartStream {
    Relation input = 1; string format = 2; map<string, string> options = 3;
    bool availableNow = 6; string mode = 9; string table = 12;
  }
  message Started { Query query = 1; }
  message Query { string id = 1; string run = 2; }
  message StreamCommand { Query query = 1; Ignored awaitEnd = 9; }

  message Config { string session = 1; User user = 2; ConfigOperation operation = 3; }
  message ConfigOperation { Pairs set = 1; Keys get = 2; }
  message Keys { repeated string keys = 1; }
  message Settings { repeated Pair pairs = 2; }
  message Pairs { repeated Pair pairs = 1; }

  message Interrupt { string session = 1; User user = 2; int32 type = 4; }
  message ReleaseSession { string session = 1; User user = 2; }

  message FetchErrorDetails { string session = 1; User user = 2; string id = 3; }
  message Causes { repeated Cause causes = 2; }
  message Cause { string message = 2; }

  // What gRPC puts in the trailer of a failed call.
  message Status { repeated Detail details = 3; }
  message Detail { ErrorInfo info = 2; }
  message ErrorInfo { map<string, string> metadata = 3; }
`);

/** A call's request is the message of the same name. */
export type Call = 'ExecutePlan' | 'Config' | 'Interrupt' | 'ReleaseSession' | 'FetchErrorDetails';
const RESPONSES: Partial<Record<Call, string>> = {
  ExecutePlan: 'Result',
  Config: 'Settings',
  FetchErrorDetails: 'Causes',
};
export const INTERRUPT_ALL = 1;

export interface Result {
  readonly batch?: { readonly data: Uint8Array } | null;
  readonly checkpointed?: { readonly held: object } | null;
  readonly started?: { readonly query: object } | null;
  readonly pairs?: readonly { readonly key: string; readonly value: string }[];
  /** An exception, and then what caused it. */
  readonly causes?: readonly { readonly message: string }[];
}

/** The first three arguments of a gRPC request. */
export function method(call: Call): [string, (request: object) => Buffer, (bytes: Buffer) => Result] {
  const request = root.lookupType(call);
  const response = root.lookupType(RESPONSES[call] ?? 'Ignored');
  return [
    `/spark.connect.SparkConnectService/${call}`,
    (message) => Buffer.from(request.encode(message).finish()),
    (bytes) => response.decode(bytes) as Result,
  ];
}

/** The id under which the server keeps the whole of an error. */
export function errorIdIn(trailer: Buffer): string | undefined {
  const status = root.lookupType('Status').decode(trailer) as {
    details?: { info?: { metadata: Record<string, string> } }[];
  };
  return status.details?.[0]?.info?.metadata.errorId;
}
