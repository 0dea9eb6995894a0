import { lifetime, type OwnServer } from '../support/own-servers';

const servers = jest.requireActual('../../scripts/lib/cluster-servers');

export const startStandby = (primary: OwnServer): Promise<OwnServer> =>
  servers.startStandby(primary, lifetime);
export const startGalera = (size: number): Promise<OwnServer[]> => servers.startGalera(size, lifetime);
